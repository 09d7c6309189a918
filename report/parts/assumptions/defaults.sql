-- A default that is computed differs from row to row; it is shown once, as a range.
SELECT
    table_name, column_name, origin, count(DISTINCT subject_id) AS subjects,
    first(value ORDER BY try_cast(value AS DOUBLE), value) AS lowest,
    last(value ORDER BY try_cast(value AS DOUBLE), value) AS highest,
    any_value(title_en) AS title_en, any_value(title_ru) AS title_ru
FROM defaults
LEFT JOIN (SELECT name AS origin, title_en, title_ru FROM parameters) USING (origin)
WHERE getvariable('is_whole_network') OR CASE table_name
    WHEN 'places' THEN subject_id IN (SELECT place_id FROM shown_places)
    ELSE table_name IN ('waters', 'roads', 'railways', 'land', 'assets') OR EXISTS (SELECT 1 FROM input_pipelines WHERE subject_id = pipeline_id OR starts_with(subject_id, pipeline_id || '@'))
END
GROUP BY ALL
ORDER BY table_name, column_name, origin;
