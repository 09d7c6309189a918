-- What gives one place most of its potential risk: the part of a section within reach, its leading scenario and its leading cause.
WITH shares AS (
    SELECT pipeline_id, section, scenario, potential_risk_per_year / sum(potential_risk_per_year) OVER () AS share
    FROM all_place_risk_shares WHERE place_id = $place AND potential_risk_per_year > 0
),
leader AS (
    SELECT pipeline_id, section, sum(share ORDER BY scenario) AS share
    FROM shares GROUP BY ALL ORDER BY round(sum(share), 9) DESC, pipeline_id, section LIMIT 1
),
scenario AS (
    SELECT scenario, sum(share ORDER BY pipeline_id, section) AS scenario_share
    FROM shares GROUP BY ALL ORDER BY round(sum(share), 9) DESC, scenario LIMIT 1
),
cause AS (
    SELECT cause, accidents_per_1000km_year / sum(accidents_per_1000km_year) OVER () AS cause_share
    FROM all_section_causes JOIN leader USING (pipeline_id, section)
    ORDER BY accidents_per_1000km_year DESC, cause LIMIT 1
)
SELECT
    pipeline_id, line_name, greatest(s.from_km, near.from_km) AS from_km, least(s.to_km, near.to_km) AS to_km,
    length_km = 0 AS is_tank, share, scenario.*, cause.*,
    EXISTS (SELECT 1 FROM all_section_scores JOIN leader USING (pipeline_id, section) WHERE origin = 'given') AS is_scored
FROM leader
JOIN all_sections AS s USING (pipeline_id, section)
LEFT JOIN (
    SELECT pipeline_id, min(from_km) AS from_km, max(to_km) AS to_km
    FROM all_place_distances WHERE place_id = $place GROUP BY ALL
) AS near USING (pipeline_id)
JOIN all_input_pipelines USING (pipeline_id)
JOIN line_names USING (pipeline_id)
CROSS JOIN scenario
LEFT JOIN cause ON true;
