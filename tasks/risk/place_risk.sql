WITH collective AS (
    SELECT place_id, sum(deaths_km * frequency_per_year / (to_km - from_km)) AS deaths_per_year
    FROM place_casualties JOIN scenarios USING (pipeline_id, segment, scenario)
    GROUP BY ALL
)
SELECT
    peaks.place_id::VARCHAR AS place_id,
    potential AS potential_risk_per_year,
    individual AS individual_risk_per_year,
    coalesce(deaths_per_year, 0) AS collective_risk_per_year,
    -- The mean and the peak are integrated apart; in a very small place rounding could put the mean above the peak.
    if(population > 0, least(collective_risk_per_year / population, individual_risk_per_year), individual_risk_per_year)
        AS mean_individual_risk_per_year,
    of_oil AS fire_individual_risk_per_year,
    longitude, latitude
FROM peaks LEFT JOIN collective ON collective.place_id = peaks.place_id::VARCHAR;
