-- Each item's mean over the points of a segment. Every scenario has an item for people, even where it is nothing.
SELECT
    pipeline_id, segment, scenario, part, item,
    sum(rub * (c.to_km - c.from_km)) / any_value(s.to_km - s.from_km) AS damage_rub
FROM (
    SELECT pipeline_id, segment, from_km, to_km, scenario, part, item, rub FROM costs
    UNION ALL
    SELECT pipeline_id, segment, from_km, to_km, scenario, 'people', 'people', 0 FROM scenarios
) AS c
JOIN scenarios AS s USING (pipeline_id, segment, scenario)
GROUP BY ALL;
