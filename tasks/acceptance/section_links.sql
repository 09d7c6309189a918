-- Pairs of dangerous sections whose accidents are summed: those that reach one settlement, and those that meet at a joint.
WITH own AS (
    SELECT
        dangerous_section_id::VARCHAR AS id, pipeline_id::VARCHAR AS pipeline_id, from_km, to_km,
        kind::VARCHAR AS kind, family::VARCHAR AS family
    FROM judged
)
SELECT id AS one, min(id) OVER (PARTITION BY family, settlement_id) AS other
FROM own
JOIN dangerous_objects ON dangerous_section_id = id
JOIN input_places ON place_id = object_id
WHERE own.kind = 'places'
UNION
SELECT a.id, b.id
FROM input_joints AS j
JOIN own AS a ON a.pipeline_id = j.pipeline_id AND j.km BETWEEN a.from_km - 1e-3 AND a.to_km + 1e-3
JOIN own AS b ON b.pipeline_id = j.other_pipeline_id AND j.other_km BETWEEN b.from_km - 1e-3 AND b.to_km + 1e-3
WHERE a.kind = b.kind;
