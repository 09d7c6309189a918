SELECT
    line_name, service, fluid, product, r.length_km, inventory_kg, least_mm, most_mm, pipes.pressure_mpa, statuses
FROM pipeline_risk AS r
JOIN input_pipelines USING (pipeline_id)
JOIN line_names USING (pipeline_id)
JOIN (
    SELECT
        pipeline_id, min(diameter_mm) AS least_mm, max(diameter_mm) AS most_mm, max(pressure_mpa) AS pressure_mpa,
        list(DISTINCT status ORDER BY status) AS statuses
    FROM input_sections GROUP BY ALL
) AS pipes USING (pipeline_id)
ORDER BY collective_risk_per_year DESC, expected_damage_rub_per_year DESC, pipeline_id;
