-- The harm of each accident, in each period of time that has its own set of people.
-- The periods nest: whenever a place of low presence is occupied, so are those of higher presence.
-- Day comes first, so a place that is fuller by night also has a negative layer that lasts the day.
WITH by_presence AS (
    SELECT
        pipeline_id, segment, km, length_km, scenario, presence,
        sum(if(is_staff, 0, deaths)) AS public_deaths,
        sum(if(is_staff, deaths, 0)) AS staff_deaths,
        sum(injured) AS injured
    FROM harm
    GROUP BY ALL
)
SELECT
    pipeline_id, segment, km, length_km, scenario,
    presence - lead(presence, 1, 0) OVER accident AS time_share,
    greatest(sum(public_deaths) OVER accident, 0) AS public_deaths,
    greatest(sum(staff_deaths) OVER accident, 0) AS staff_deaths,
    greatest(sum(injured) OVER accident, 0) AS injured
FROM by_presence
WINDOW accident AS (PARTITION BY pipeline_id, km, scenario ORDER BY presence DESC);
