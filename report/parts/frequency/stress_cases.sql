SELECT
    r.*, name, line_name, adds_to_rate, i.temperature_difference_c, stress_mpa, stress_density, strength_density,
    sweep_c, sweep_q, l.severity, present_level, levels, highest_c
FROM stress_results AS r
JOIN input_stress AS i USING (pipeline_id, from_km)
JOIN stress_densities USING (pipeline_id, from_km)
JOIN line_names USING (pipeline_id)
JOIN (
    SELECT
        pipeline_id, from_km, list(temperature_difference_c ORDER BY temperature_difference_c) AS sweep_c,
        list(failure_probability ORDER BY temperature_difference_c) AS sweep_q
    FROM stress_sweep GROUP BY ALL
) USING (pipeline_id, from_km)
JOIN (
    SELECT
        pipeline_id, from_km, severity, present_level, list(level ORDER BY level) AS levels,
        list(coalesce(temperature_difference_c, 'nan'::DOUBLE) ORDER BY level) AS highest_c
    FROM stress_levels GROUP BY ALL
) AS l USING (pipeline_id, from_km)
ORDER BY failure_probability DESC, pipeline_id, from_km;
