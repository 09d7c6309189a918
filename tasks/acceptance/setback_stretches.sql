-- Each breach with its mean rate, and its expected damage to the environment and to water, per 1000 km of it.
WITH numbered AS (SELECT row_number() OVER (ORDER BY pipeline_id, from_km, object_kind, object_id) AS n, * FROM breaches),
densities AS (
    SELECT pipeline_id, from_km, to_km, accidents_per_1000km_year AS rate, 0 AS environment, 0 AS water FROM sections
    UNION ALL
    SELECT pipeline_id, d.from_km, d.to_km, 0, 1000 * environment_rub * per_km, 1000 * water_rub * per_km
    FROM (
        SELECT pipeline_id, segment, from_km, to_km, scenario, environment_rub, 0 AS water_rub FROM point_damage
        UNION ALL
        SELECT pipeline_id, segment, from_km, to_km, scenario, 0, water_rub FROM water_damage
    ) AS d
    JOIN (SELECT pipeline_id, segment, scenario, frequency_per_year / (to_km - from_km) AS per_km FROM scenarios)
        USING (pipeline_id, segment, scenario)
),
shared AS (
    SELECT n, rate, environment, water, (least(d.to_km, b.to_km) - greatest(d.from_km, b.from_km)) / (b.to_km - b.from_km) AS share
    FROM numbered AS b JOIN densities AS d ON d.pipeline_id = b.pipeline_id AND d.from_km < b.to_km AND b.from_km < d.to_km
)
SELECT * EXCLUDE (n)
FROM numbered
JOIN (
    SELECT
        n, sum(rate * share) AS accidents_per_1000km_year, sum(environment * share) AS environment_rub_per_1000km_year,
        sum(water * share) AS water_rub_per_1000km_year
    FROM shared GROUP BY ALL
) USING (n)
ORDER BY n;
