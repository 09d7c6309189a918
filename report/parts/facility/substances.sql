-- Each substance, with the furthest that a scenario which can occur carries the edge of the zone of harm.
WITH reaches AS (
    SELECT pipeline_id, max(greatest(along_m, across_m)) AS reach_m
    FROM zones
    SEMI JOIN (SELECT * FROM scenarios WHERE frequency_per_year > 0) USING (pipeline_id, scenario)
    WHERE effect = 'lethality' AND level = $level
    GROUP BY ALL
),
worst AS (SELECT pipeline_id, max(deaths) AS deaths FROM key_scenarios GROUP BY ALL)
SELECT
    if(fluid = 'gas', 'gas', product) AS substance, count(*) AS components,
    sum(inventory_kg ORDER BY pipeline_id) AS inventory_kg,
    sum(accidents_per_year ORDER BY pipeline_id) AS accidents_per_year, max(reach_m) AS reach_m, max(deaths) AS deaths
FROM pipeline_risk
JOIN input_pipelines USING (pipeline_id)
LEFT JOIN reaches USING (pipeline_id)
LEFT JOIN worst USING (pipeline_id)
GROUP BY ALL
ORDER BY inventory_kg DESC, substance;
