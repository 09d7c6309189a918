SELECT
    run_id, status, started_at AS started_utc, date_diff('second', started_at, finished_at) AS seconds, study_name,
    user_name, triggered_by, input_fingerprint[:16] AS inputs,
    (SELECT count(*) FROM ledger.stage_runs AS s WHERE s.run_id = r.run_id AND s.status = 'computed') AS computed,
    (SELECT count(*) FROM ledger.stage_runs AS s WHERE s.run_id = r.run_id AND s.status = 'cached') AS cached,
    (
        SELECT count(*) FILTER (NOT acceptable)
        FROM store.verdicts JOIN ledger.run_blocks AS b USING (block)
        WHERE b.run_id = r.run_id AND variant = 'base'
        HAVING count(*) > 0
    ) AS limits_exceeded,
    error,
    -- A run of format 1 names no method. It was made by what is now called sto-351-steady.
    (
        SELECT if(count(*) > 0, coalesce(any_value(value) FILTER (name = 'method'), 'sto-351-steady'), NULL)
        FROM ledger.run_settings AS s WHERE s.run_id = r.run_id AND kind = 'parameter'
    ) AS method,
    (SELECT any_value(verdict) FROM ledger.run_verdicts AS v WHERE v.run_id = r.run_id) AS verdict
FROM ledger.runs AS r
ORDER BY run_id;
