SELECT g.*, s.accidents_per_year * (g.to_km - g.from_km) / (s.to_km - s.from_km) AS accidents_per_year
FROM segments AS g JOIN sections AS s USING (pipeline_id, section);
