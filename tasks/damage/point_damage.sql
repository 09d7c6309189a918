-- Costs hold on stretches that overlap. Where any of them starts or ends a new stretch begins, with their sums.
-- Sums run in fixed point, so that a cost which ends leaves nothing behind.
WITH steps AS (
    SELECT
        pipeline_id, segment, scenario, part, round(unnest([from_km, to_km]), 7) AS km,
        unnest([rub, -rub])::DECIMAL(30, 6) AS rub
    FROM costs
),
changes AS (
    SELECT
        pipeline_id, segment, scenario, km,
        sum(if(part = 'people', rub, 0)) AS people, sum(if(part = 'operator', rub, 0)) AS operator,
        sum(if(part = 'others', rub, 0)) AS others, sum(if(part = 'containment', rub, 0)) AS containment,
        sum(if(part = 'environment', rub, 0)) AS environment
    FROM steps
    GROUP BY ALL
),
-- The changes of a segment's scenario sum to nothing, so one pass over them all serves, in a third of the time.
running AS (
    SELECT
        pipeline_id, segment, km AS from_km, lead(km) OVER () AS to_km, scenario,
        lead(pipeline_id) OVER () = pipeline_id AND lead(segment) OVER () = segment AND lead(scenario) OVER () = scenario
            AS has_next,
        (sum(people) OVER so_far)::DOUBLE AS people_rub, (sum(operator) OVER so_far)::DOUBLE AS operator_rub,
        (sum(others) OVER so_far)::DOUBLE AS others_rub, (sum(containment) OVER so_far)::DOUBLE AS containment_rub,
        (sum(environment) OVER so_far)::DOUBLE AS environment_rub,
        (sum(people + operator + others + containment + environment) OVER so_far)::DOUBLE AS total_rub
    FROM (SELECT * FROM changes ORDER BY pipeline_id, segment, scenario, km)
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
)
SELECT * EXCLUDE (has_next) FROM running WHERE has_next;
