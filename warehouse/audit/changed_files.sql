-- Input files of one run, or of all if $run_id is NULL, whose stored content is not what their hash says.
WITH used AS (SELECT * FROM ledger.run_files WHERE run_id = coalesce($run_id, run_id)),
whole AS (
    SELECT sha256 FROM ledger.files SEMI JOIN used USING (sha256)
    GROUP BY sha256
    HAVING count(*) = 1 AND bool_and(sha256(content) = sha256)
)
SELECT file, list(run_id ORDER BY run_id) FROM used ANTI JOIN whole USING (sha256) GROUP BY file ORDER BY file;
