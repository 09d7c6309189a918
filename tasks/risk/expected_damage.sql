SELECT pipeline_id, section, part, item, sum(frequency_per_year * damage_rub) AS damage_rub_per_year
FROM damage JOIN scenarios USING (pipeline_id, segment, scenario)
GROUP BY ALL;
