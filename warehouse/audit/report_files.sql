-- The files in the warehouse's reports folder that one run, or any if $run_id is NULL, has written.
SELECT file, arg_max(run_id, report_id), list(sha256)
FROM ledger.reports
WHERE starts_with(file, 'reports/')
GROUP BY file
HAVING $run_id IS NULL OR bool_or(run_id = $run_id)
ORDER BY file;
