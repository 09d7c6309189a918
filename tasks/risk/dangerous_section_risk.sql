WITH rates AS (
    SELECT
        dangerous_section_id,
        sum(accidents_per_year / (s.to_km - s.from_km) * (least(d.to_km, s.to_km) - greatest(d.from_km, s.from_km)))
            AS accidents_per_year
    FROM dangerous_sections AS d
    JOIN sections AS s ON s.pipeline_id = d.pipeline_id AND s.from_km < d.to_km AND d.from_km < s.to_km
    GROUP BY ALL
),
harm AS (
    SELECT
        dangerous_section_id,
        sum(frequency_per_year * (public_deaths + staff_deaths)) AS collective,
        max(public_deaths + staff_deaths) AS deaths
    FROM dangerous_sections AS d
    JOIN accidents AS a ON a.pipeline_id::VARCHAR = d.pipeline_id AND a.km BETWEEN d.from_km AND d.to_km
    GROUP BY ALL
),
-- The expected damage from the start of a line to each point; a section's is the difference between its ends.
running AS (
    SELECT pipeline_id, km, per_km, coalesce(sum(per_km * step_km) OVER before, 0) AS so_far
    FROM (
        SELECT pipeline_id, km, sum(sum(change)) OVER line AS per_km, lead(km) OVER line - km AS step_km
        FROM (
            SELECT
                pipeline_id, unnest([p.from_km, p.to_km]) AS km,
                unnest([1, -1]) * total_rub * frequency_per_year / (s.to_km - s.from_km) AS change
            FROM point_damage AS p JOIN scenarios AS s USING (pipeline_id, segment, scenario)
        )
        GROUP BY pipeline_id, km
        WINDOW line AS (PARTITION BY pipeline_id ORDER BY km)
    )
    WINDOW before AS (PARTITION BY pipeline_id ORDER BY km ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),
costs AS (
    SELECT dangerous_section_id, sum(sign * (so_far + per_km * (e.km - r.km))) AS rub
    FROM (
        SELECT pipeline_id, dangerous_section_id, unnest([from_km, to_km]) AS km, unnest([-1, 1]) AS sign
        FROM dangerous_sections
    ) AS e
    ASOF JOIN running AS r ON r.pipeline_id = e.pipeline_id AND e.km >= r.km
    GROUP BY ALL
)
SELECT
    rates.*, coalesce(collective, 0) AS collective_risk_per_year, coalesce(deaths, 0) AS most_deaths,
    coalesce(rub, 0) AS expected_damage_rub_per_year
FROM rates LEFT JOIN harm USING (dangerous_section_id) LEFT JOIN costs USING (dangerous_section_id);
