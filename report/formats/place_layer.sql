SELECT
    * EXCLUDE (acceptable),
    CASE WHEN ratio_to_limit IS NULL THEN 'unjudged' WHEN acceptable THEN 'met' ELSE 'exceeded' END AS verdict
FROM (SELECT place_id, name, kind, population, disc_radius_m, geometry FROM shown_places)
JOIN place_risk USING (place_id)
LEFT JOIN (
    SELECT subject_id AS place_id, max(ratio) AS ratio_to_limit, bool_and(acceptable) AS acceptable
    FROM counted_verdicts WHERE subject_kind = 'place' GROUP BY ALL
) USING (place_id)
ORDER BY place_id;
