-- The blocks and stage keys of complete runs, and whether one of the latest $keep runs of some study uses each.
WITH complete AS (
    SELECT run_id, row_number() OVER (PARTITION BY study_path ORDER BY run_id DESC) <= $keep AS is_kept
    FROM ledger.runs
    WHERE status = 'complete'
)
SELECT name, bool_or(is_kept)
FROM (SELECT run_id, block AS name FROM ledger.run_blocks UNION ALL SELECT run_id, key FROM ledger.stage_runs)
JOIN complete USING (run_id)
GROUP BY name;
