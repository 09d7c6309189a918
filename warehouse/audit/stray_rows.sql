SELECT count(*)
FROM store.{table}
ANTI JOIN (SELECT block FROM ledger.blocks WHERE table_name = '{table}') USING (block);
