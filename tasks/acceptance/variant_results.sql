WITH own AS (
    SELECT
        sum(accidents_per_year) AS accidents_per_year, sum(collective_risk_per_year) AS collective_risk_per_year,
        sum(expected_damage_rub_per_year) AS expected_damage_rub_per_year
    FROM pipeline_risk
),
base AS (SELECT sum(accidents_per_year) AS accidents, sum(collective_risk_per_year) AS deaths FROM base_pipeline_risk),
judged AS (SELECT count(*) FILTER (NOT acceptable) AS limits_exceeded FROM verdicts),
-- The cost is unknown if that of any measure is.
bought AS (SELECT if(count(*) = count(cost_rub), coalesce(sum(cost_rub), 0), NULL) AS cost_rub FROM input_measures)
SELECT
    *, deaths - collective_risk_per_year AS lives_saved_per_year,
    1 - accidents_per_year / nullif(accidents, 0) AS rate_effectiveness,
    if(lives_saved_per_year > 1e-6 * deaths, cost_rub / (lives_saved_per_year * $years), NULL) AS cost_per_life_rub
FROM own, base, judged, bought;
