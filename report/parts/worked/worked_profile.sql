-- The point of a line's stored profile at which the risk is nearest to a third of its highest. The sharp edge of a
-- flame is passed over, as a profile is interpolated there.
WITH points AS (
    SELECT
        km, distance_m, potential_risk_per_year,
        potential_risk_per_year / max(potential_risk_per_year) OVER () AS share,
        coalesce(lag(potential_risk_per_year) OVER outward > 2 * lead(potential_risk_per_year) OVER outward, false) AS is_edge
    FROM risk_profiles
    WHERE pipeline_id = $line
    WINDOW outward AS (ORDER BY distance_m)
)
SELECT km, distance_m, potential_risk_per_year
FROM points
WHERE potential_risk_per_year > 0
ORDER BY is_edge, round(abs(ln(3 * share)), 6), distance_m DESC
LIMIT 1;
