-- The order makes the sums repeatable.
SELECT
    sum(accidents_per_year ORDER BY pipeline_id) AS accidents_per_year,
    sum(collective_risk_per_year ORDER BY pipeline_id) AS collective_risk_per_year,
    sum(expected_damage_rub_per_year ORDER BY pipeline_id) AS expected_damage_rub_per_year
FROM store.pipeline_risk JOIN ledger.run_blocks USING (block)
WHERE run_id = $run_id AND variant = 'base';
