-- The views of `main` show one run: the one in the variable run_id, or else the latest complete one.

CREATE OR REPLACE VIEW main.runs AS SELECT * FROM ledger.runs ORDER BY run_id;

CREATE OR REPLACE VIEW main.run AS
SELECT * FROM ledger.runs
WHERE run_id = coalesce(
    getvariable('run_id')::INTEGER,
    (SELECT max(run_id) FROM ledger.runs WHERE status = 'complete')
);

CREATE OR REPLACE VIEW main.stage_runs AS
SELECT * EXCLUDE (run_id) FROM ledger.stage_runs WHERE run_id = (SELECT run_id FROM main.run);

CREATE OR REPLACE VIEW main.run_versions AS
SELECT name, value AS version FROM ledger.run_settings
WHERE kind = 'version' AND run_id = (SELECT run_id FROM main.run);

CREATE OR REPLACE VIEW main.run_reports AS
SELECT * EXCLUDE (run_id) FROM ledger.reports WHERE run_id = (SELECT run_id FROM main.run);

CREATE OR REPLACE VIEW ledger.shown_blocks AS
SELECT variant, block FROM ledger.run_blocks WHERE run_id = (SELECT run_id FROM main.run);

-- The verdict on each complete run. One of format 1 has none of its own, and gets it from its tables.
CREATE OR REPLACE VIEW ledger.run_verdicts AS
WITH base AS (SELECT run_id, block FROM ledger.run_blocks WHERE variant = 'base'),
stated AS (SELECT run_id, verdict FROM store.study_verdict JOIN base USING (block)),
older AS (SELECT * FROM base WHERE run_id NOT IN (SELECT run_id FROM stated)),
reached AS (
    SELECT run_id
    FROM (SELECT run_id, place_id FROM store.place_risk JOIN older USING (block) WHERE potential_risk_per_year > 0)
    JOIN (SELECT run_id, place_id FROM store.input_places JOIN older USING (block) WHERE kind <> 'farmland')
        USING (run_id, place_id)
)
SELECT run_id, verdict FROM stated
UNION ALL
SELECT
    run_id,
    CASE
        WHEN run_id IN (SELECT run_id FROM store.verdicts JOIN older USING (block) WHERE NOT acceptable) THEN 'not_acceptable'
        WHEN run_id IN (SELECT run_id FROM store.warnings JOIN older USING (block) WHERE code = 'line_skipped') THEN 'incomplete'
        WHEN run_id IN (SELECT run_id FROM reached) THEN 'acceptable'
        ELSE 'incomplete'
    END
FROM (SELECT DISTINCT run_id FROM older);
