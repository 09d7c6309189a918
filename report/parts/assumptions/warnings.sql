-- The first few warnings of each kind, with the number of all of that kind. Every line left out is named.
SELECT *, count(*) OVER (PARTITION BY code) AS of_kind, row_number() OVER (PARTITION BY code ORDER BY subject_id, message_en) AS place
FROM warnings
QUALIFY place <= $most OR code = 'line_skipped'
ORDER BY code, place;
