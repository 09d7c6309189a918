-- The lines whose own risk comes, somewhere, to half of the lowest limit that their fluid brings to a place.
WITH limits AS (
    SELECT min(limit_value) AS oil, min(limit_value) FILTER ($is_all_fire > 0 OR criterion NOT LIKE 'fire%') AS gas
    FROM verdicts WHERE subject_kind = 'place'
)
SELECT pipeline_id, reach_m
FROM (SELECT pipeline_id, max(potential_risk_per_year) AS highest FROM risk_profiles GROUP BY ALL)
JOIN (SELECT pipeline_id, max(reach_m) AS reach_m FROM line_reaches GROUP BY ALL) USING (pipeline_id)
JOIN input_pipelines USING (pipeline_id)
CROSS JOIN limits
WHERE 2 * highest > if(fluid = 'oil', oil, gas)
ORDER BY pipeline_id;
