-- A stretch beside people must meet every limit of theirs, and shows the individual risk in which they come off worst
-- without measures. One beside water is judged by its damage to water, which must be of a low degree (Lisanov et al.).
WITH governing AS (
    SELECT subject_id AS object_id, b.value AS base_risk, v.value AS risk, v.limit_value
    FROM base_verdicts AS b LEFT JOIN verdicts AS v USING (subject_kind, subject_id, criterion)
    WHERE subject_kind IN ('place', 'way') AND criterion LIKE '%individual%'
    QUALIFY row_number() OVER (PARTITION BY subject_id ORDER BY b.value / b.limit_value DESC, criterion) = 1
),
-- A pipe in several rows is one line. Where several reach a place, each has that part of a limit which it has of the risk.
shares AS (
    SELECT
        place_id AS object_id, pipe_id::VARCHAR AS pipe_id,
        sum(potential_risk_per_year) / sum(sum(potential_risk_per_year)) OVER (PARTITION BY place_id) AS of_all,
        sum(potential_risk_per_year) / sum(sum(potential_risk_per_year)) OVER (PARTITION BY place_id, fluid) AS of_fluid
    FROM place_risk_shares JOIN input_pipelines USING (pipeline_id) JOIN pipes USING (pipeline_id)
    WHERE potential_risk_per_year > 0 AND place_id IN (SELECT object_id FROM setback_stretches)
    GROUP BY place_id, pipe_id, fluid
),
own AS (
    SELECT
        s.pipeline_id, object_id, from_km, bool_and(acceptable) AS is_met,
        list({
            'is_potential': object_kind <> 'place' OR criterion = 'own_potential_risk', 'value': value, 'limit': limit_value,
            'share': coalesce(if(criterion LIKE 'fire%' AND $is_all_fire = 0, of_fluid, of_all), 1)
        }) FILTER (fluid = 'oil' OR $is_all_fire > 0 OR criterion NOT LIKE 'fire%') AS limits
    FROM setback_stretches AS s
    JOIN input_pipelines USING (pipeline_id)
    JOIN pipes USING (pipeline_id)
    JOIN verdicts ON subject_id = object_id AND subject_kind IN ('place', 'way')
    LEFT JOIN shares USING (object_id, pipe_id)
    GROUP BY ALL
),
social AS (
    SELECT s.pipeline_id, s.object_id, s.from_km, min(group_id) AS group_id, max(value / limit_value) AS social_ratio
    FROM setback_stretches AS s
    JOIN dangerous_objects USING (object_id)
    JOIN dangerous_sections AS d USING (dangerous_section_id, pipeline_id)
    JOIN judged_together USING (dangerous_section_id)
    JOIN verdicts ON subject_kind = 'dangerous_section' AND subject_id = dangerous_section_id
    WHERE d.from_km <= s.to_km AND s.from_km <= d.to_km
    GROUP BY ALL
),
zones AS (
    SELECT s.pipeline_id, object_id, s.from_km, max(dangerous_m) AS dangerous_m, max(reach_m) AS reach_m
    FROM setback_stretches AS s
    JOIN line_reaches AS r ON r.pipeline_id = s.pipeline_id AND r.from_km <= s.to_km AND s.from_km <= r.to_km
    GROUP BY ALL
)
SELECT
    s.*, coalesce(limits, []) AS limits, group_id, social_ratio, coalesce(dangerous_m, 0) AS dangerous_m, settlement_id,
    coalesce(if(object_kind = 'place', reach_m, dangerous_m), 0) AS harmless_m,
    risk AS individual_risk_per_year,
    if(object_kind = 'water', $water_limit_rub::DOUBLE, limit_value) AS limit_value,
    if(object_kind = 'water', s.water_rub_per_1000km_year, coalesce(risk, 0)) AS judged,
    if(object_kind = 'water', b.water_rub_per_1000km_year, base_risk) AS before,
    if(before > 0, 1 - judged / before, NULL) AS effectiveness,
    if(object_kind = 'water', judged <= $water_limit_rub::DOUBLE, coalesce(is_met, true) AND coalesce(social_ratio, 0) <= 1)
        AS acceptable
FROM setback_stretches AS s
JOIN base_setback_stretches AS b USING (pipeline_id, object_kind, object_id, from_km)
LEFT JOIN governing USING (object_id)
LEFT JOIN own USING (pipeline_id, object_id, from_km)
LEFT JOIN social USING (pipeline_id, object_id, from_km)
LEFT JOIN zones USING (pipeline_id, object_id, from_km)
LEFT JOIN input_places ON place_id = s.object_id
ORDER BY s.pipeline_id, s.from_km, s.object_id;
