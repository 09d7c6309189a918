"""What a stage is, its cache key, and the shards that it runs on."""
