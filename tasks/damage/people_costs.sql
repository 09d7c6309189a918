SELECT
    pipeline_id, segment, km - length_km / 2 AS from_km, km + length_km / 2 AS to_km, scenario, 'people' AS item,
    sum(time_share * ((public_deaths + staff_deaths) * $death_rub + injured * $injury_rub)) AS rub
FROM casualties
GROUP BY ALL;
