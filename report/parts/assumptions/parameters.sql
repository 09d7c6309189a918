SELECT * FROM parameters WHERE fluid IS NULL OR fluid IN (SELECT fluid FROM all_input_pipelines) ORDER BY position;
