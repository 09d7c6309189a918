SELECT spills.*, share, stop_time_s, leaks.area_m2 AS hole_m2
FROM spills JOIN leaks USING (pipeline_id, segment, hole)
WHERE pipeline_id = $line
ORDER BY km, hole_m2, hole;
