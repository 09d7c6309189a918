SELECT
    pipeline_id, length_km, accidents_per_year, coalesce(collective, 0) AS collective_risk_per_year,
    costs.* EXCLUDE (pipeline_id), inventory_kg
FROM input_pipelines
JOIN (SELECT pipeline_id, sum(accidents_per_year) AS accidents_per_year FROM sections GROUP BY ALL) USING (pipeline_id)
JOIN (SELECT pipeline_id, sum(inventory_kg) AS inventory_kg FROM segments GROUP BY ALL) USING (pipeline_id)
JOIN (
    SELECT
        pipeline_id::VARCHAR AS pipeline_id, sum(damage_rub_per_year) AS expected_damage_rub_per_year,
        sum(if(part = 'people', damage_rub_per_year, 0)) AS people_rub_per_year,
        sum(if(part = 'operator', damage_rub_per_year, 0)) AS operator_rub_per_year,
        sum(if(part = 'others', damage_rub_per_year, 0)) AS others_rub_per_year,
        sum(if(part = 'containment', damage_rub_per_year, 0)) AS containment_rub_per_year,
        sum(if(part = 'environment', damage_rub_per_year, 0)) AS environment_rub_per_year
    FROM expected_damage GROUP BY ALL
) AS costs USING (pipeline_id)
LEFT JOIN (
    SELECT pipeline_id::VARCHAR AS pipeline_id, sum(frequency_per_year * (public_deaths + staff_deaths)) AS collective
    FROM accidents GROUP BY ALL
) USING (pipeline_id);
