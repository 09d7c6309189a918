-- What lies near each dangerous section beside places, with the stretch to which the section could grow.
WITH windows AS (
    SELECT
        group_id, dangerous_section_id, d.pipeline_id, max(dangerous_m) AS widest_m, max(reach_m) AS reach_m,
        d.from_km - widest_m / 1000 AS from_km, d.to_km + widest_m / 1000 AS to_km
    FROM judged_together
    JOIN dangerous_sections AS d USING (dangerous_section_id)
    JOIN line_reaches AS r ON r.pipeline_id = d.pipeline_id AND r.from_km <= d.to_km AND d.from_km <= r.to_km
    WHERE kind = 'places'
    GROUP BY group_id, dangerous_section_id, d.pipeline_id, d.from_km, d.to_km
),
own AS (
    SELECT DISTINCT group_id, settlement_id
    FROM windows JOIN dangerous_objects USING (dangerous_section_id) JOIN input_places ON place_id = object_id
)
SELECT w.*, n.place_id, n.km, n.distance_m, own.settlement_id
FROM windows AS w
JOIN place_distances AS n ON n.pipeline_id = w.pipeline_id AND n.from_km < w.to_km AND w.from_km < n.to_km
LEFT JOIN input_places AS p ON p.place_id = n.place_id
LEFT JOIN own ON own.group_id = w.group_id AND own.settlement_id = p.settlement_id
ORDER BY n.distance_m, n.place_id, w.dangerous_section_id;
