SELECT *, greatest(1, low_ratio, high_ratio) - least(1, low_ratio, high_ratio) AS swing
FROM sensitivities JOIN parameters ON name = parameter
ORDER BY rank;
