-- What each scenario on each section adds at a place's worst point. A scenario's probability may vary along a section.
WITH probabilities AS (
    SELECT pipeline_id, section, scenario, min(probability) AS lowest_probability, max(probability) AS highest_probability
    FROM scenarios
    WHERE variant = 'base'
    GROUP BY ALL
)
SELECT
    pipeline_id, section, from_km, to_km, accidents_per_1000km_year, accidents_per_year,
    scenario, lowest_probability, highest_probability, potential_risk_per_year, individual_risk_per_year
FROM (FROM place_risk_shares WHERE variant = 'base' AND place_id = $place_id)
LEFT JOIN (FROM sections WHERE variant = 'base') USING (pipeline_id, section)
LEFT JOIN probabilities USING (pipeline_id, section, scenario)
ORDER BY potential_risk_per_year DESC, pipeline_id, section, scenario;
