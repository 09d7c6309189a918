SELECT
    dangerous_section_id, d.pipeline_id, d.from_km, d.to_km, fluid, kind, length_km = 0 AS is_tank,
    list(DISTINCT status) AS statuses, list(DISTINCT object_id) AS objects
FROM dangerous_sections AS d
JOIN input_sections AS s ON s.pipeline_id = d.pipeline_id AND s.from_km < d.to_km AND d.from_km < s.to_km
JOIN input_pipelines AS p ON p.pipeline_id = d.pipeline_id
JOIN dangerous_objects USING (dangerous_section_id)
WHERE kind IN ('places', 'farmland', 'road', 'railway')
GROUP BY ALL
ORDER BY dangerous_section_id;
