-- The lines whose risk against distance differs, the most dangerous first.
WITH curves AS (
    SELECT
        pipeline_id, km,
        list(distance_m ORDER BY distance_m) AS distances_m,
        list(potential_risk_per_year ORDER BY distance_m) AS risks
    FROM risk_profiles
    GROUP BY ALL
),
ranked AS (
    SELECT *, count(*) OVER alike - 1 AS twins
    FROM curves JOIN pipeline_risk USING (pipeline_id) JOIN line_names USING (pipeline_id)
    WINDOW alike AS (PARTITION BY risks)
    QUALIFY row_number() OVER (PARTITION BY risks ORDER BY collective_risk_per_year DESC, pipeline_id) = 1
)
SELECT
    line_name, twins, km, distances_m, risks,
    (
        SELECT list(distance_m ORDER BY level_per_year DESC)
        FROM (
            SELECT level_per_year, max(distance_m) AS distance_m
            FROM risk_distances WHERE risk_distances.pipeline_id = ranked.pipeline_id GROUP BY ALL
        )
    ) AS reaches_m
FROM ranked
ORDER BY collective_risk_per_year DESC, list_max(risks) DESC, pipeline_id;
