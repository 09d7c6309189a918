-- Of each line: the likeliest scenario at its costliest point, and the accident that kills most or, failing that, costs most.
WITH totals AS (
    SELECT pipeline_id, scenario, sum(frequency_per_year) AS frequency_per_year FROM scenarios GROUP BY ALL
),
harm AS (
    SELECT
        pipeline_id, segment, scenario, km, max(public_deaths + staff_deaths) AS deaths, max(injured) AS injured
    FROM casualties GROUP BY pipeline_id, segment, scenario, km
    QUALIFY row_number() OVER (PARTITION BY pipeline_id, segment, scenario ORDER BY deaths DESC, km) = 1
),
costliest AS (
    SELECT pipeline_id, segment, scenario, first((from_km + to_km) / 2 ORDER BY total_rub DESC, from_km) AS km
    FROM point_damage GROUP BY ALL
),
points AS (
    SELECT
        pipeline_id, segment, scenario, if(deaths >= 0.01, harm.km, costliest.km) AS km,
        if(deaths >= 0.01, deaths, 0) AS deaths, if(deaths >= 0.01, injured, 0) AS injured, totals.frequency_per_year
    FROM costliest
    JOIN scenarios USING (pipeline_id, segment, scenario)
    JOIN totals USING (pipeline_id, scenario)
    LEFT JOIN harm USING (pipeline_id, segment, scenario)
    WHERE scenarios.frequency_per_year > 0
),
costed AS (
    -- The damage at a point is a mean over time; here it is that of the moment with the most deaths.
    SELECT p.*, total_rub - people_rub + deaths * $death_rub + injured * $injury_rub AS damage_rub, mass_kg
    FROM points AS p
    ASOF JOIN point_damage AS d
        ON d.pipeline_id = p.pipeline_id AND d.segment = p.segment AND d.scenario = p.scenario AND p.km >= d.from_km
    ASOF LEFT JOIN releases AS r
        ON r.pipeline_id = p.pipeline_id AND r.segment = p.segment AND r.scenario = p.scenario AND p.km >= r.from_km
)
SELECT *, 'likeliest' AS role FROM costed
QUALIFY row_number() OVER (PARTITION BY pipeline_id ORDER BY frequency_per_year DESC, deaths DESC, damage_rub DESC, km, scenario) = 1
UNION ALL
SELECT *, 'worst' FROM costed
QUALIFY row_number() OVER (PARTITION BY pipeline_id ORDER BY deaths DESC, damage_rub DESC, km, scenario) = 1;
