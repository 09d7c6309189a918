-- The footprints of each scenario at one point, with their weights there. A point on a border belongs to what follows.
WITH spans AS (
    SELECT scenario, 'lethality' AS effect, from_km, to_km, footprint_id, from_weight, to_weight
    FROM footprint_spans WHERE pipeline_id = $line
    UNION ALL
    SELECT scenario, effect, from_km, to_km, footprint_id, from_weight, to_weight
    FROM intensity_spans WHERE pipeline_id = $line
),
point AS (SELECT least($km, max(to_km) - 1e-9) AS km FROM segments WHERE pipeline_id = $line)
SELECT DISTINCT
    scenario, effect, from_weight + (to_weight - from_weight) * (km - from_km) / (to_km - from_km) AS weight,
    footprints.*
FROM spans CROSS JOIN point JOIN footprints USING (footprint_id)
WHERE from_km <= km AND km < to_km
ORDER BY scenario, effect, footprint_id;
