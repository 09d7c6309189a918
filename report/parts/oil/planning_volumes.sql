-- Each statutory volume beside the largest computed spill of its kind: a puncture is the smallest hole.
WITH computed AS (
    SELECT
        pipeline_id, max(mass_kg) AS rupture_kg, max(mass_kg) FILTER (hole = smallest) AS puncture_kg
    FROM spills
    JOIN (SELECT pipeline_id, first(hole ORDER BY area_m2, hole) AS smallest FROM leaks GROUP BY ALL) USING (pipeline_id)
    GROUP BY ALL
)
SELECT
    line_name, event, max(volume_m3) AS volume_m3, max(mass_kg) AS mass_kg,
    if(event = 'puncture', puncture_kg, rupture_kg) AS computed_kg
FROM planning_volumes JOIN computed USING (pipeline_id) JOIN line_names USING (pipeline_id)
GROUP BY pipeline_id, line_name, event, computed_kg
ORDER BY max(max(mass_kg)) OVER (PARTITION BY pipeline_id) DESC, pipeline_id, event DESC;
