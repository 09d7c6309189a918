SELECT part, item, sum(damage_rub_per_year ORDER BY pipeline_id, section) AS rub_per_year
FROM expected_damage
GROUP BY part, item
ORDER BY list_position(['people', 'operator', 'others', 'containment', 'environment'], part), rub_per_year DESC, item;
