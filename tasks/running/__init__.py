"""One stage on one shard, as work for a process and as a Prefect task."""
