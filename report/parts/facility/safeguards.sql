SELECT line_name, e.*
FROM (
    SELECT pipeline_id, km, 'valve' AS kind, name, closing_time_s AS time_s FROM input_valves
    UNION ALL
    SELECT pipeline_id, km, 'station', name, trip_time_s FROM input_stations
) AS e
JOIN line_names USING (pipeline_id) JOIN pipeline_risk USING (pipeline_id)
ORDER BY collective_risk_per_year DESC, expected_damage_rub_per_year DESC, pipeline_id, km, kind;
