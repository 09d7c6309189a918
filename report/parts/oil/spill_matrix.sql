SELECT hole, list(stop_time_s ORDER BY stop_time_s) AS times_s, list(mass_kg ORDER BY stop_time_s, mass_kg) AS masses_kg
FROM spill_matrix
WHERE pipeline_id = $line AND km = $km
GROUP BY ALL;
