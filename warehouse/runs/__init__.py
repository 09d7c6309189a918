"""The record of runs: the ledger, its hash chain, runs under way, and what may be pruned."""
