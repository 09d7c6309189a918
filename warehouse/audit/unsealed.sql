-- Runs and reports that have rows in the ledger but no link in the chain.
WITH run_ids AS (
    SELECT run_id FROM ledger.runs
    UNION SELECT run_id FROM ledger.run_settings
    UNION SELECT run_id FROM ledger.run_files
    UNION SELECT run_id FROM ledger.stage_runs
    UNION SELECT run_id FROM ledger.run_blocks
)
(SELECT 'run' AS kind, run_id AS number FROM run_ids UNION SELECT 'report', report_id FROM ledger.reports)
EXCEPT SELECT kind, number FROM ledger.chain
ORDER BY ALL;
