-- A break point stands for a step of line. A spread is how much the deaths change along that step, by the monotonized
-- central slope, which makes no new peak. Without it an F/N curve would depend on where the break points happen to fall.
WITH layered AS (
    SELECT
        *,
        row_number() OVER (
            PARTITION BY pipeline_id, km, scenario, round(time_share, 9) ORDER BY public_deaths DESC, staff_deaths DESC
        ) AS layer
    FROM casualties WHERE public_deaths + staff_deaths > 0.1
),
steps AS (
    SELECT
        *,
        if(km - lag(km) OVER w < 1.5 * length_km, 1, NULL) AS behind, if(lead(km) OVER w - km < 1.5 * length_km, 1, NULL) AS ahead,
        behind * (public_deaths - lag(public_deaths) OVER w) AS p1, ahead * (lead(public_deaths) OVER w - public_deaths) AS p2,
        behind * (staff_deaths - lag(staff_deaths) OVER w) AS s1, ahead * (lead(staff_deaths) OVER w - staff_deaths) AS s2
    FROM layered
    WINDOW w AS (PARTITION BY pipeline_id, segment, scenario, round(time_share, 9), layer ORDER BY km)
),
spread AS (
    SELECT
        pipeline_id, segment, km, length_km, scenario, time_share, public_deaths, staff_deaths,
        if(p1 * p2 <= 0, 0, least(abs(coalesce((p1 + p2) / 2, p1, p2, 0)), 2 * abs(p1), 2 * abs(p2), 2 * public_deaths)) AS public_spread,
        if(s1 * s2 <= 0, 0, least(abs(coalesce((s1 + s2) / 2, s1, s2, 0)), 2 * abs(s1), 2 * abs(s2), 2 * staff_deaths)) AS staff_spread
    FROM steps
    UNION ALL
    SELECT pipeline_id, segment, km, length_km, scenario, time_share, public_deaths, staff_deaths, 0, 0
    FROM casualties WHERE public_deaths + staff_deaths <= 0.1
)
SELECT
    pipeline_id, km, scenario,
    s.frequency_per_year * length_km / (to_km - from_km) * time_share AS frequency_per_year,
    public_deaths, staff_deaths, public_spread, staff_spread
FROM spread
JOIN scenarios AS s USING (pipeline_id, segment, scenario)
WHERE s.frequency_per_year > 0;
