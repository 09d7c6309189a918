SELECT
    pipeline_id, name, fluid, section, s.from_km, s.to_km, accidents_per_1000km_year, s.accidents_per_year,
    m.level AS matrix_level, most_deaths, collective_risk_per_year AS line_collective_risk_per_year,
    expected_damage_rub_per_year AS line_expected_damage_rub_per_year, r.length_km = 0 AS is_tank, distances_m
FROM sections AS s
JOIN risk_matrix AS m USING (pipeline_id, section)
JOIN pipeline_risk AS r USING (pipeline_id)
JOIN input_pipelines USING (pipeline_id)
JOIN (
    SELECT pipeline_id, section, list(distance_m ORDER BY level_per_year DESC) AS distances_m
    FROM risk_distances GROUP BY ALL
) USING (pipeline_id, section)
ORDER BY pipeline_id, section;
