-- Each place, and each way's regular traveller, with what reaches it: the statuses of the gas sections, and whether oil does.
-- A place that nothing reaches is shown beside the limits of everything in the study.
WITH parts AS (
    SELECT pipeline_id, section, fluid, status FROM input_sections JOIN input_pipelines USING (pipeline_id)
),
reaching AS (
    SELECT place_id, pipeline_id, section FROM place_risk_shares
    UNION
    SELECT coalesce(joined_id, place_id), pipeline_id, section
    FROM place_casualties JOIN segments USING (pipeline_id, segment) LEFT JOIN input_ways ON way_id = place_id
),
own AS (
    SELECT place_id AS whole_id, list(DISTINCT status) FILTER (fluid = 'gas') AS statuses, bool_or(fluid = 'oil') AS has_oil
    FROM reaching JOIN parts USING (pipeline_id, section)
    GROUP BY ALL
),
study AS (SELECT list(DISTINCT status) FILTER (fluid = 'gas') AS statuses, bool_or(fluid = 'oil') AS has_oil FROM parts)
SELECT
    place_id, kind, potential_risk_per_year, individual_risk_per_year, fire_individual_risk_per_year,
    coalesce(if(own.has_oil IS NULL, study.statuses, own.statuses), []) AS statuses,
    coalesce(own.has_oil, study.has_oil) OR fire_individual_risk_per_year > 0 AS has_oil
FROM (
    SELECT *, place_id AS whole_id FROM place_risk JOIN input_places USING (place_id)
    UNION ALL BY NAME
    SELECT * RENAME (way_id AS place_id, joined_id AS whole_id), 'traveller' AS kind
    FROM traveller_risk JOIN input_ways USING (way_id)
)
LEFT JOIN own USING (whole_id)
CROSS JOIN study;
