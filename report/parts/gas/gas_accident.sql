-- The break point of one line nearest to its deadliest accident, or else its largest release.
WITH deadliest AS (
    SELECT km FROM accidents WHERE pipeline_id = $line ORDER BY public_deaths + staff_deaths DESC, km LIMIT 1
)
SELECT
    o.km, segment, diameter_mm, wall_mm, nominal_size_mm, soil, laying, model, sections.accidents_per_1000km_year,
    greatest(from_pressure_mpa, to_pressure_mpa) AS pressure_mpa,
    sum(initial_flow_kg_s) AS initial_flow_kg_s, sum(people_flow_kg_s) AS people_flow_kg_s, sum(mass_kg) AS mass_kg,
    sum(crossovers) AS crossovers, any_value(o.from_km) AS from_km, any_value(o.to_km) AS to_km
FROM gas_outflows AS o
JOIN segments USING (pipeline_id, segment)
JOIN sections USING (pipeline_id, section)
JOIN (SELECT pipeline_id, section, soil, laying FROM input_sections) USING (pipeline_id, section)
WHERE pipeline_id = $line
GROUP BY ALL
ORDER BY
    (SELECT km FROM deadliest) BETWEEN any_value(o.from_km) AND any_value(o.to_km) DESC, sum(mass_kg) DESC, o.km
LIMIT 1;
