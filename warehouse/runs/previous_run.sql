-- The last complete run of the same study before the one that is shown.
SELECT max(earlier.run_id)
FROM runs AS earlier JOIN run USING (study_path)
WHERE earlier.status = 'complete' AND earlier.run_id < run.run_id;
