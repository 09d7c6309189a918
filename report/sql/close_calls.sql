-- The places whose position or outline decides a verdict. Those that are met come first: it is they that may be unsafe.
SELECT name, cause, bool_or(c.ratio <= 1) AS is_met
FROM close_verdicts AS c
JOIN shown_verdicts USING (subject_kind, subject_id, criterion)
JOIN input_places USING (place_id)
GROUP BY place_id, name, cause
ORDER BY is_met DESC, place_id, cause;
