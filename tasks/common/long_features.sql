SELECT way_id AS object_id, kind, $way_width_m::DOUBLE AS width_m, geometry FROM input_ways
UNION ALL
SELECT land_id, kind, 0, geometry FROM input_land WHERE kind = 'forest'
UNION ALL
SELECT 'water:' || water_id, 'water', width_m, geometry FROM input_waters
ORDER BY object_id;
