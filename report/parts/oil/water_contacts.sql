SELECT water_contacts.*, line_name, name
FROM water_contacts JOIN line_names USING (pipeline_id) JOIN input_waters USING (water_id)
ORDER BY most_damage_rub DESC, pipeline_id, from_km;
