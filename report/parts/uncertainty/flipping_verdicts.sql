-- Those that are met come first: it is they that may be unsafe.
SELECT b.*, coalesce(name, subject_id) AS name
FROM verdict_bands AS b
LEFT JOIN object_names ON object_id = subject_id AND subject_kind IN ('place', 'way')
WHERE flips AND (
    getvariable('is_whole_network')
    OR (subject_kind, subject_id) IN (SELECT subject_kind, subject_id FROM shown_verdicts)
    OR (subject_kind = 'pipeline' AND subject_id IN (SELECT pipeline_id FROM input_pipelines))
)
ORDER BY ratio > 1, exceeded_share DESC, subject_id, criterion;
