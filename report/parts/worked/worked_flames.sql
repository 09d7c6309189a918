SELECT * FROM flames WHERE pipeline_id = $line AND km = $km ORDER BY scenario;
