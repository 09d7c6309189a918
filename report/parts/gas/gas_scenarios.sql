SELECT scenario, probability, length_m, tilt_deg, emissive_power_kw_m2
FROM scenarios
LEFT JOIN (SELECT * FROM flames WHERE km = $km) USING (pipeline_id, scenario)
WHERE pipeline_id = $line AND segment = $segment
ORDER BY scenario;
