SELECT
    pipeline_id, from_km, to_km, fluid, laying, nominal_size_mm,
    round(greatest(from_pressure_mpa, to_pressure_mpa), 6) AS pressure_mpa
FROM base_segments JOIN base_input_sections USING (pipeline_id, section) JOIN input_pipelines USING (pipeline_id)
WHERE nominal_size_mm IS NOT NULL
ORDER BY pipeline_id, from_km;
