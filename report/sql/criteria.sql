SELECT
    criterion, subject_kind, count(DISTINCT whole_id) AS judged,
    count(DISTINCT whole_id) FILTER (NOT acceptable) AS exceeded, max(ratio) AS ratio
FROM counted_verdicts
GROUP BY criterion, subject_kind
ORDER BY list_position(['place', 'way', 'dangerous_section', 'pipeline'], subject_kind), criterion;
