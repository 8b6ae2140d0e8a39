ALTER TABLE {table}_history ADD COLUMN row_id BIGINT;
UPDATE {table}_history SET row_id = rowid WHERE line IS NOT NULL;
INSERT INTO load_rows
SELECT load_id, '{table}', min(row_id), max(row_id), false
FROM (
    SELECT load_id, row_id, row_id - row_number() OVER (PARTITION BY load_id ORDER BY row_id) AS span
    FROM {table}_history WHERE row_id IS NOT NULL
)
GROUP BY load_id, span;
