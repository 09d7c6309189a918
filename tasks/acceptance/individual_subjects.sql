-- Each verdict on the risk at a place, with the line that comes nearest to it, if any comes within reach.
SELECT place_id, criterion, limit_value, value / limit_value AS ratio, pipeline_id, km
FROM (SELECT * RENAME (subject_id AS place_id) FROM verdicts WHERE subject_kind = 'place')
JOIN input_places USING (place_id)
LEFT JOIN (
    SELECT * FROM place_distances QUALIFY row_number() OVER (PARTITION BY place_id ORDER BY distance_m, pipeline_id) = 1
) USING (place_id)
WHERE kind <> 'farmland'
ORDER BY place_id, criterion;
