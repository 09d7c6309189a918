SELECT 'valve' AS kind, km FROM input_valves WHERE pipeline_id = $line
UNION ALL
SELECT 'station', km FROM input_stations WHERE pipeline_id = $line
UNION ALL
SELECT 'water', (from_km + to_km) / 2 FROM water_contacts WHERE pipeline_id = $line AND is_crossing
ORDER BY ALL;
