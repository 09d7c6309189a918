-- Each social verdict on a group of dangerous sections beside places.
SELECT group_id, criterion, limit_parameter, max(value / limit_value) AS ratio, min(fluid) AS fluid
FROM verdicts
JOIN judged_together ON subject_kind = 'dangerous_section' AND subject_id = dangerous_section_id
JOIN dangerous_sections USING (dangerous_section_id)
JOIN input_pipelines USING (pipeline_id)
WHERE kind = 'places'
GROUP BY group_id, criterion, limit_parameter
ORDER BY ALL;
