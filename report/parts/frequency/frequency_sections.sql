SELECT s.*, line_name, fluid, counted_accidents, exposure_km_years, m.severity, level, band, is_severity_given
FROM sections AS s
JOIN (SELECT pipeline_id, section, counted_accidents, exposure_km_years FROM input_sections) USING (pipeline_id, section)
JOIN risk_matrix AS m USING (pipeline_id, section)
JOIN (SELECT pipeline_id, fluid FROM input_pipelines) USING (pipeline_id)
JOIN line_names USING (pipeline_id)
ORDER BY level, s.accidents_per_1000km_year DESC, pipeline_id, section;
