SELECT table_name, variant, block FROM ledger.shown_blocks JOIN ledger.blocks USING (block);
