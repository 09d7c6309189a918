-- The accidents behind one dangerous section's verdict, with those of the sections that are summed with it.
SELECT frequency_per_year, public_deaths, staff_deaths, coalesce(public_spread, 0) AS public_spread, coalesce(staff_spread, 0) AS staff_spread
FROM judged_together
JOIN all_dangerous_sections AS d USING (dangerous_section_id)
JOIN all_accidents AS a ON a.pipeline_id = d.pipeline_id AND a.km BETWEEN d.from_km AND d.to_km
WHERE group_id = (SELECT group_id FROM judged_together WHERE dangerous_section_id = $section)
ORDER BY ALL;
