SELECT
    name, item, sum(mean_rub * frequency_per_year ORDER BY pipeline_id, segment, scenario) AS rub_per_year,
    max(most_rub) AS most_rub, max(most_extent) AS most_extent
FROM object_damage JOIN scenarios USING (pipeline_id, segment, scenario) JOIN object_names USING (object_id)
WHERE frequency_per_year > 0
GROUP BY object_id, name, item
ORDER BY rub_per_year DESC, object_id, item;
