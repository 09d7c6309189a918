SELECT kind, count(*) AS places, sum(population ORDER BY place_id) AS population
FROM shown_places JOIN place_risk USING (place_id)
WHERE potential_risk_per_year > 0
GROUP BY ALL
ORDER BY population DESC, kind;
