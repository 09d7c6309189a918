-- Dangerous sections by rank, and then whole lines. Each has the distance of its line's outermost contour, and the
-- distance beyond which its line harms nobody.
WITH stretches AS (
    SELECT false AS is_line, pipeline_id, from_km, to_km, collective_risk_per_year
    FROM dangerous_sections JOIN dangerous_section_risk USING (dangerous_section_id)
    UNION ALL
    SELECT true, pipeline_id, 0, max(to_km), any_value(collective_risk_per_year)
    FROM sections JOIN pipeline_risk USING (pipeline_id) GROUP BY pipeline_id
),
reaches AS (SELECT pipeline_id, max(distance_m) AS reach_m FROM risk_distances GROUP BY ALL),
radii AS (
    SELECT pipeline_id, max(sqrt(half_along_m ^ 2 + half_across_m ^ 2)) AS radius_m
    FROM risk_sources JOIN footprints USING (footprint_id) GROUP BY ALL
)
SELECT is_line, pipeline_id, from_km, to_km, if(reach_m > 0, reach_m, radius_m / 4) AS reach_m, radius_m
FROM stretches JOIN reaches USING (pipeline_id) JOIN radii USING (pipeline_id)
ORDER BY is_line, collective_risk_per_year DESC, pipeline_id, from_km;
