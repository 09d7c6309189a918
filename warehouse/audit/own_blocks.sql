-- The blocks of run $run_id's base variant that run $other_id lacks.
SELECT table_name, list(block)
FROM (
    SELECT block FROM ledger.run_blocks WHERE run_id = $run_id AND variant = 'base'
    EXCEPT SELECT block FROM ledger.run_blocks WHERE run_id = $other_id AND variant = 'base'
) JOIN ledger.blocks USING (block)
GROUP BY table_name;
