SELECT pipeline_id, line_name, from_km, to_km, reach_m
FROM verdict_gaps JOIN line_names USING (pipeline_id)
WHERE reason = 'beyond_coverage'
ORDER BY pipeline_id, from_km;
