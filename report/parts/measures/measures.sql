-- The variant of all measures repeats the others' rows, unless the study defines it.
SELECT * FROM warehouse.main.input_measures JOIN line_names USING (pipeline_id)
WHERE pipeline_id IN (SELECT pipeline_id FROM input_pipelines)
QUALIFY row_number() OVER (PARTITION BY source_row ORDER BY variant = 'all') = 1
ORDER BY variant, pipeline_id, from_km, kind;
