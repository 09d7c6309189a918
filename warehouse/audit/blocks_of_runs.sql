-- The blocks of one run, or of all if $run_id is NULL.
SELECT table_name, block, hashed_columns, list(DISTINCT run_id ORDER BY run_id) AS runs
FROM ledger.run_blocks JOIN ledger.blocks USING (block)
WHERE run_id = coalesce($run_id, run_id)
GROUP BY ALL
ORDER BY ALL;
