SELECT
    input_ways.*, coalesce(sum(deaths_per_year), 0) AS collective_risk_per_year,
    coalesce(sum(deaths_per_year) FILTER (fluid = 'oil'), 0) AS fire_collective_risk_per_year
FROM input_ways
LEFT JOIN (
    SELECT place_id, fluid, deaths_km * frequency_per_year / (to_km - from_km) AS deaths_per_year
    FROM place_casualties JOIN scenarios USING (pipeline_id, segment, scenario) JOIN input_pipelines USING (pipeline_id)
) ON place_id = way_id
GROUP BY ALL
ORDER BY way_id;
