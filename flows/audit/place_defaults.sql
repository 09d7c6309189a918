-- The defaults that were filled in for a place, and for some lines and their equipment.
SELECT table_name, subject_id, column_name, value, origin
FROM defaults
WHERE variant = 'base' AND CASE table_name
    WHEN 'places' THEN subject_id = $place_id
    ELSE EXISTS (
        FROM (SELECT unnest($lines::VARCHAR[]) AS line) WHERE subject_id = line OR starts_with(subject_id, line || '@')
    )
END
ORDER BY ALL;
