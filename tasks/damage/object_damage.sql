SELECT
    pipeline_id, segment, object_id, item, scenario,
    sum(rub * (l.to_km - l.from_km)) / any_value(s.to_km - s.from_km) AS mean_rub,
    max(rub) AS most_rub, max(extent) AS most_extent
FROM losses AS l JOIN scenarios AS s USING (pipeline_id, segment, scenario)
GROUP BY ALL;
