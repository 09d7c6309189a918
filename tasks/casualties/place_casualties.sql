-- deaths_km is ∫ presence × deaths dx: times the scenario's rate per km, it is the collective risk.
SELECT
    pipeline_id, segment, place_id, scenario,
    sum(presence * deaths * length_km) AS deaths_km,
    max(most_deaths) AS most_deaths,
    max(most_injured) AS most_injured
FROM harm
GROUP BY ALL;
