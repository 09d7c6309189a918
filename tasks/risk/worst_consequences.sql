-- The worst that a scenario which can occur does on each section.
WITH possible AS (SELECT pipeline_id, segment, section, scenario FROM scenarios WHERE frequency_per_year > 0),
deaths AS (
    SELECT pipeline_id, section, max(public_deaths + staff_deaths) AS deaths
    FROM casualties JOIN possible USING (pipeline_id, segment, scenario)
    GROUP BY ALL
),
costs AS (
    SELECT pipeline_id, section, max(total_rub) AS rub
    FROM point_damage JOIN possible USING (pipeline_id, segment, scenario)
    GROUP BY ALL
)
SELECT sections.*, severity, coalesce(deaths, 0) AS most_deaths, coalesce(rub, 0) AS most_damage_rub
FROM sections
JOIN input_sections USING (pipeline_id, section)
LEFT JOIN deaths USING (pipeline_id, section)
LEFT JOIN costs USING (pipeline_id, section);
