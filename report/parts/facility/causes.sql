SELECT
    cause, sum(accidents_per_1000km_year * (to_km - from_km) / 1e3 ORDER BY pipeline_id, section) AS accidents_per_year
FROM section_causes
GROUP BY ALL
HAVING accidents_per_year > 0
ORDER BY accidents_per_year DESC, cause;
