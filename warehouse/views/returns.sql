WITH histories AS (
    SELECT
        *,
        freshwater_age + ocean_age + 1 AS age,
        -- An age that lacks one of its usual parts would pass for a poor return.
        2 * count(fish) OVER of_history > count(*) OVER of_history
            AND 100 * sum(fish) OVER of_history >= sum(fish) OVER (PARTITION BY stock) AS is_usual
    FROM returns_by_life_history
    WINDOW of_history AS (PARTITION BY stock, freshwater_age, ocean_age)
)

FROM (
    SELECT stock, return_year, age, fish, load_id, true AS is_stated
    FROM returns_history
    WHERE status = 'current'
    UNION ALL
    SELECT
        stock, return_year, age,
        CASE WHEN NOT bool_or(is_usual AND fish IS NULL) THEN sum(fish ORDER BY freshwater_age) END,
        max(load_id), false
    FROM histories
    GROUP BY stock, return_year, age
)
QUALIFY row_number() OVER (PARTITION BY stock, return_year, age ORDER BY load_id DESC, is_stated DESC) = 1
