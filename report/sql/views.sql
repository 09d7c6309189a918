-- The places and verdicts that a report speaks of. For one line these are the places within its reach,
-- though the risk there is still the sum over all lines.
CREATE TEMP VIEW shown_places AS
SELECT * FROM input_places WHERE getvariable('is_whole_network') OR place_id IN (SELECT place_id FROM place_distances);

CREATE TEMP VIEW shown_verdicts AS
SELECT *, value / limit_value AS ratio
FROM verdicts
WHERE getvariable('is_whole_network') OR CASE subject_kind
    WHEN 'place' THEN subject_id IN (SELECT place_id FROM shown_places)
    WHEN 'way' THEN subject_id IN (SELECT place_id FROM place_distances)
    WHEN 'dangerous_section' THEN subject_id IN (SELECT dangerous_section_id FROM dangerous_sections)
    ELSE subject_id IN (SELECT pipeline_id FROM input_pipelines)
END;

-- Only what an accident reaches counts as judged. The pieces of a road, and sections that are summed, are one subject.
CREATE TEMP VIEW counted_verdicts AS
SELECT v.*, coalesce(joined_id, group_id, subject_id) AS whole_id
FROM shown_verdicts AS v
LEFT JOIN input_ways ON subject_kind = 'way' AND input_ways.way_id = subject_id
LEFT JOIN judged_together ON subject_kind = 'dangerous_section' AND dangerous_section_id = subject_id
LEFT JOIN place_risk ON subject_kind = 'place' AND place_id = subject_id
LEFT JOIN traveller_risk AS t ON subject_kind = 'way' AND t.way_id = subject_id
WHERE coalesce(potential_risk_per_year, t.individual_risk_per_year, 1) > 0;

CREATE TEMP VIEW line_names AS
SELECT pipeline_id, if(count(*) OVER (PARTITION BY name) > 1, name || ' (' || pipeline_id || ')', name) AS line_name
FROM all_input_pipelines;

-- The name of anything that an accident can harm, by the id under which the results know it.
CREATE TEMP VIEW object_names AS
SELECT place_id AS object_id, name, population FROM input_places WHERE kind <> 'farmland'
UNION ALL SELECT way_id, name, 0 FROM input_ways
UNION ALL SELECT land_id, name, 0 FROM input_land
UNION ALL SELECT 'water:' || water_id, name, 0 FROM input_waters
UNION ALL SELECT 'asset:' || asset_id, name, 0 FROM input_assets;
