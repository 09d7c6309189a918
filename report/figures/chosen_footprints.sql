SELECT * FROM footprints WHERE footprint_id IN (SELECT unnest(CAST($ids AS VARCHAR[])))
