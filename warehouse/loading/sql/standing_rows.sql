-- Each row's status, and its earliest holder, had only some of the loads been made. Of a key's
-- rows, the one that the latest load holds or lacks decides.
WITH spans AS (FROM load_rows WHERE table_name = '{table}' AND list_contains($loads::BIGINT[], load_id)),

cuts AS (SELECT first_row AS cut FROM spans UNION SELECT last_row + 1 FROM spans UNION SELECT 0),

pieces AS (
    SELECT
        cut,
        min(load_id) FILTER (NOT lacks) AS first_holder,
        coalesce(max(load_id) FILTER (NOT lacks), 0) AS last_held,
        coalesce(max(load_id) FILTER (lacks), 0) AS last_lacked
    FROM cuts LEFT JOIN spans ON cut BETWEEN first_row AND last_row
    GROUP BY cut
)

SELECT
    row_id,
    coalesce(first_holder, load_id) AS load_id,
    CASE
        WHEN last_held <= last_lacked THEN 'withdrawn'
        WHEN last_held = max(greatest(last_held, last_lacked)) OVER (PARTITION BY {key}) THEN 'current'
        ELSE 'superseded'
    END AS status
FROM {table}_history AS stored ASOF JOIN pieces ON row_id >= cut
