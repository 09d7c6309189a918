WITH points AS (
    SELECT
        pipeline_id, segment, km, from_km, to_km, pressure_mpa, diameter_mm, wall_mm, nominal_size_mm, soil, laying,
        sum(mass_kg) AS mass_kg,
        sum(people_flow_kg_s) FILTER (side = 'upstream') AS upstream_kg_s,
        sum(people_flow_kg_s) FILTER (side = 'downstream') AS downstream_kg_s,
        sum(property_flow_kg_s) FILTER (side = 'upstream') AS late_upstream_kg_s,
        sum(property_flow_kg_s) FILTER (side = 'downstream') AS late_downstream_kg_s
    FROM gas_outflows
    JOIN segments USING (pipeline_id, segment)
    JOIN input_sections USING (pipeline_id, section)
    GROUP BY ALL
)
SELECT points.*, time_s, curves.upstream_kg_s AS upstream_curve, curves.downstream_kg_s AS downstream_curve
FROM points JOIN gas_outflow_curves AS curves USING (pipeline_id, km)
ORDER BY pipeline_id, segment, km;
