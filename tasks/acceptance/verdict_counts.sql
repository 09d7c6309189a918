-- Only what an accident reaches counts as judged, and a road counts once however many pieces it has.
SELECT
    (SELECT count(*) FROM verdicts WHERE NOT acceptable) AS limits_exceeded,
    count(*) AS places_judged,
    count(*) FILTER (kind <> 'farmland') AS named_places,
    (SELECT count(DISTINCT joined_id) FROM traveller_risk JOIN input_ways USING (way_id) WHERE collective_risk_per_year > 0)
        AS ways_judged,
    (SELECT coalesce(list(DISTINCT subject_id), []) FROM warnings WHERE code = 'line_skipped') AS skipped
FROM place_risk JOIN input_places USING (place_id)
WHERE potential_risk_per_year > 0;
