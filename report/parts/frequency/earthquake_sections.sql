SELECT name, magnitude, line_name, from_km, to_km, intensity, probability
FROM input_earthquakes LEFT JOIN earthquake_sections USING (earthquake_id) LEFT JOIN line_names USING (pipeline_id)
ORDER BY earthquake_id, probability DESC, pipeline_id, from_km;
