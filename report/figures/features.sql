SELECT * FROM (
    SELECT 1 AS layer, kind, name, 0 AS width_m, geometry FROM input_land
    UNION ALL
    SELECT 2, 'water', name, width_m, geometry FROM input_waters
    UNION ALL
    SELECT 3, kind, name, 0, geometry FROM input_ways
    UNION ALL
    SELECT 4, 'asset', if(owner = 'operator', name, ''), 0, geometry FROM input_assets
)
ORDER BY ALL;
