-- For each section of an oil line, and (with no section) for the whole line.
WITH lost AS (
    SELECT pipeline_id, section, sum(frequency_per_year * lost_kg) / 1000 AS tonnes
    FROM oil_losses JOIN scenarios USING (pipeline_id, segment, scenario)
    GROUP BY ALL
),
harm AS (
    SELECT pipeline_id, section, sum(damage_rub_per_year) AS roubles
    FROM expected_damage WHERE part = 'environment'
    GROUP BY ALL
)
SELECT
    pipeline_id, section, min(from_km) AS from_km, max(to_km) AS to_km,
    1000 * sum(tonnes) / sum(to_km - from_km) AS oil_loss_t_per_1000km_year,
    1000 * sum(roubles) / sum(to_km - from_km) AS damage_rub_per_1000km_year
FROM input_sections
JOIN lost USING (pipeline_id, section)
JOIN harm USING (pipeline_id, section)
WHERE pipeline_id IN (SELECT pipeline_id FROM input_pipelines WHERE length_km > 0)
GROUP BY GROUPING SETS ((pipeline_id, section), (pipeline_id));
