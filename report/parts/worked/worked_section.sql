SELECT * FROM sections WHERE pipeline_id = $line AND section = $section;
