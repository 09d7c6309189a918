SELECT 'blocks', count(*) FROM ledger.blocks ANTI JOIN ledger.run_blocks USING (block)
UNION ALL
SELECT 'files', count(*) FROM ledger.files ANTI JOIN ledger.run_files USING (sha256);
