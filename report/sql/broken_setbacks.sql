-- Each thing that a line passes nearer than the codes allow: places first, and the deepest breach first.
SELECT object_kind, name, distance_m, required_m
FROM setback_results
JOIN object_names USING (object_id)
LEFT JOIN (SELECT way_id AS object_id, joined_id FROM input_ways) USING (object_id)
QUALIFY row_number() OVER (PARTITION BY coalesce(joined_id, object_id) ORDER BY distance_m / required_m, object_id, required_m) = 1
ORDER BY object_kind <> 'place', distance_m / required_m, object_id;
