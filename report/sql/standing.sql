-- What the verdict rests on, and what it leaves aside.
SELECT
    count(*) AS places,
    count(*) FILTER (kind <> 'farmland') AS named_places,
    count(*) FILTER (population > 0) AS peopled_places,
    (SELECT count(DISTINCT whole_id) FROM counted_verdicts WHERE subject_kind = 'way') AS ways,
    (SELECT count(*) FROM risk_matrix WHERE level = 'A') AS level_a,
    (SELECT count(*) FROM all_input_pipelines) AS all_lines,
    EXISTS (FROM study_verdict) AS is_stated,
    EXISTS (FROM all_verdict_gaps WHERE reason = 'nobody') AS has_nobody,
    EXISTS (FROM input_coverage) AS has_coverage,
    EXISTS (FROM input_waters) AS has_waters,
    EXISTS (FROM input_pipelines WHERE fluid = 'oil') AS has_oil,
    EXISTS (FROM input_pipelines WHERE fluid = 'gas')
        AND NOT EXISTS (FROM parameters WHERE name = 'criteria.fire_law_for_gas' AND try_cast(value AS DOUBLE) > 0) AS lacks_fire_law
FROM shown_places JOIN place_risk USING (place_id)
WHERE potential_risk_per_year > 0;
