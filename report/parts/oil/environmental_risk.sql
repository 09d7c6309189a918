SELECT * FROM environmental_risk JOIN line_names USING (pipeline_id)
WHERE section IS NULL
ORDER BY damage_rub_per_1000km_year DESC, pipeline_id;
