-- Only the people whom some accident reaches count toward a group's mean.
SELECT
    kind AS people, sum(population) AS population, max(individual_risk_per_year) AS highest_individual_risk_per_year,
    sum(mean_individual_risk_per_year * population) / sum(population) AS mean_individual_risk_per_year,
    sum(collective_risk_per_year) AS collective_risk_per_year
FROM risks JOIN input_places ON input_places.place_id = risks.place_id::VARCHAR
WHERE population > 0 AND individual_risk_per_year > 0
GROUP BY ALL
UNION ALL
SELECT kind::VARCHAR, NULL, max(individual_risk_per_year), avg(individual_risk_per_year), sum(collective_risk_per_year)
FROM travellers
WHERE individual_risk_per_year > 0
GROUP BY ALL;
