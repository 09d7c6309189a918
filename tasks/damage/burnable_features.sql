SELECT
    way_id AS object_id, kind, $way_width_m::DOUBLE AS width_m, units_per_day / 24 / speed_km_h / 1000 AS units_per_m,
    unit_value_rub AS value_rub, geometry
FROM input_ways
UNION ALL
SELECT land_id, kind, 0, NULL, value_rub_ha, geometry FROM input_land
ORDER BY object_id;
