SELECT spills.*, stop_time_s, pool_layer_m, dyke_m IS NOT NULL AS has_dyke
FROM spills
JOIN (SELECT pipeline_id, segment, hole, stop_time_s FROM leaks) USING (pipeline_id, segment, hole)
JOIN (SELECT pipeline_id, segment, section FROM segments) USING (pipeline_id, segment)
JOIN (SELECT pipeline_id, section, pool_layer_m, dyke_m FROM input_sections) USING (pipeline_id, section)
WHERE pipeline_id = $line AND hole = $hole
ORDER BY from_km <= $km AND $km < to_km DESC, abs(km - $km), km
LIMIT 1;
