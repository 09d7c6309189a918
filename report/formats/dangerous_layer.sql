SELECT
    * EXCLUDE (acceptable),
    CASE WHEN ratio_to_limit IS NULL THEN 'unjudged' WHEN acceptable THEN 'met' ELSE 'exceeded' END AS verdict
FROM dangerous_sections
JOIN dangerous_section_risk USING (dangerous_section_id)
LEFT JOIN (
    SELECT subject_id AS dangerous_section_id, max(ratio) AS ratio_to_limit, bool_and(acceptable) AS acceptable
    FROM shown_verdicts WHERE subject_kind = 'dangerous_section' GROUP BY ALL
) USING (dangerous_section_id)
ORDER BY pipeline_id, from_km, dangerous_section_id;
