-- The dangerous sections of each whole road, railway or group of fields that has several.
WITH people AS (
    SELECT way_id AS object_id, joined_id AS people_id FROM input_ways
    UNION ALL
    SELECT place_id, settlement_id FROM input_places WHERE kind = 'farmland'
)
SELECT family, kind, people_id, s.dangerous_section_id, s.pipeline_id, s.from_km, s.to_km, max(dangerous_m) AS dangerous_m
FROM judged AS s
JOIN dangerous_objects AS o ON o.dangerous_section_id = s.dangerous_section_id::VARCHAR
JOIN people USING (object_id)
JOIN line_reaches AS r ON r.pipeline_id = s.pipeline_id::VARCHAR AND r.from_km <= s.to_km AND s.from_km <= r.to_km
GROUP BY family, kind, people_id, s.dangerous_section_id, s.pipeline_id, s.from_km, s.to_km
QUALIFY count(*) OVER (PARTITION BY family, kind, people_id) > 1;
