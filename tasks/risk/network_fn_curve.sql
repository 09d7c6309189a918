SELECT 'network' AS scope, deaths, sum(frequency_per_year) AS frequency_per_year FROM fn_curve GROUP BY ALL;
