SELECT pipeline_id, segment, scenario, lost_kg_km / km AS lost_kg, coalesce(wet_kg_km, 0) / km AS to_water_kg
FROM (
    SELECT pipeline_id, segment, scenario, sum(to_km - from_km) AS km, sum(lost_kg * (to_km - from_km)) AS lost_kg_km
    FROM own GROUP BY ALL
)
LEFT JOIN (
    SELECT pipeline_id::VARCHAR AS pipeline_id, segment, scenario::VARCHAR AS scenario, sum(kg * length_km) AS wet_kg_km
    FROM wet GROUP BY ALL
) USING (pipeline_id, segment, scenario);
