-- A way in pieces stands once, under the name of the piece with the most risk.
SELECT name, kind, units_per_day, whole_per_year AS collective_risk_per_year, value, limit_value, acceptable
FROM (
    SELECT *, sum(collective_risk_per_year) OVER (PARTITION BY coalesce(joined_id, way_id)) AS whole_per_year
    FROM traveller_risk JOIN input_ways USING (way_id)
) AS w
JOIN counted_verdicts ON subject_kind = 'way' AND subject_id = way_id
QUALIFY row_number() OVER (PARTITION BY whole_id ORDER BY ratio DESC, w.collective_risk_per_year DESC, way_id, criterion) = 1
ORDER BY ratio DESC, way_id;
