SELECT * FROM section_causes WHERE pipeline_id = $line ORDER BY section, cause;
