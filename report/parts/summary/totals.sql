SELECT
    count(*) FILTER (length_km > 0) AS lines,
    count(*) FILTER (length_km = 0) AS tanks,
    sum(length_km) AS length_km,
    sum(inventory_kg) AS inventory_kg,
    sum(accidents_per_year) AS accidents_per_year,
    sum(collective_risk_per_year) AS collective_risk_per_year,
    sum(expected_damage_rub_per_year) AS expected_damage_rub_per_year,
    (SELECT count(*) FROM shown_places) AS places,
    (SELECT count(*) FROM shown_places JOIN place_risk USING (place_id) WHERE potential_risk_per_year > 0) AS reached,
    (SELECT count(*) FROM dangerous_sections) AS dangerous_sections,
    (SELECT count(*) FROM warnings) AS warnings
FROM pipeline_risk;
