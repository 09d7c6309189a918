-- Where a line's risk reaches furthest: the middle of the map of a study that has no place at risk.
SELECT pipeline_id, km, line_name FROM risk_profiles JOIN line_names USING (pipeline_id)
WHERE potential_risk_per_year > 0
ORDER BY distance_m DESC, pipeline_id
LIMIT 1;
