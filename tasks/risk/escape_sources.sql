SELECT
    pipeline_id, section, span.from_km, span.to_km, scenario, footprint_id,
    frequency_per_year / (s.to_km - s.from_km) * from_weight AS from_rate_per_km_year,
    frequency_per_year / (s.to_km - s.from_km) * to_weight AS to_rate_per_km_year,
    escape_id
FROM escape_spans AS span
JOIN scenarios AS s USING (pipeline_id, segment, scenario)
WHERE frequency_per_year > 0
ORDER BY ALL;
