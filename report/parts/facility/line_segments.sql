SELECT line_name, g.from_km, g.to_km, g.diameter_mm, g.wall_mm, from_pressure_mpa, to_pressure_mpa, g.inventory_kg
FROM segments AS g JOIN line_names USING (pipeline_id) JOIN pipeline_risk USING (pipeline_id)
WHERE length_km > 0
ORDER BY collective_risk_per_year DESC, expected_damage_rub_per_year DESC, pipeline_id, segment;
