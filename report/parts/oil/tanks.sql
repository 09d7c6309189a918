SELECT
    pipeline_id, line_name, spills.* EXCLUDE (pipeline_id), accidents_per_year,
    (
        SELECT list(from_edge_m ORDER BY level DESC) FROM zones
        WHERE zones.pipeline_id = spills.pipeline_id AND effect = 'heat_flux_kw_m2'
    ) AS fluxes_m
FROM input_tanks
JOIN spills USING (pipeline_id)
JOIN pipeline_risk USING (pipeline_id)
JOIN line_names USING (pipeline_id)
ORDER BY collective_risk_per_year DESC, spills.mass_kg DESC, pipeline_id;
