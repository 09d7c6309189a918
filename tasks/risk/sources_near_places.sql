SELECT * FROM risk_sources AS s
WHERE EXISTS (
    SELECT 1 FROM place_distances AS d JOIN input_places USING (place_id)
    WHERE d.pipeline_id = s.pipeline_id AND d.from_km < s.to_km AND s.from_km < d.to_km
)
ORDER BY ALL;
