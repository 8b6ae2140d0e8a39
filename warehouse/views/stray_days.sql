WITH days AS (
    SELECT fishery AS source, stock, false AS is_count, date FROM test_fishery
    UNION
    SELECT site, stock, true, date FROM daily_counts WHERE fish IS NOT NULL
)

-- A lone day is taken for a mistyped date if it comes years after the others, or at a time of year
-- when no other season has one.
SELECT source, stock, is_count, lone.date
FROM (
    SELECT *, date - lag(date) OVER in_order AS since, lead(date) OVER in_order - date AS till
    FROM days
    WINDOW in_order AS (PARTITION BY source, stock, is_count ORDER BY date)
    QUALIFY coalesce(since, 999) > 30 AND coalesce(till, 999) > 30
) AS lone
JOIN days AS other USING (source, stock, is_count)
WHERE other.date <> lone.date
GROUP BY source, stock, is_count, lone.date, since, till
HAVING count(DISTINCT year(other.date)) >= 3 AND (
    (since > 5 * 365 AND till IS NULL)
    OR NOT bool_or(abs(dayofyear(other.date) - dayofyear(lone.date)) NOT BETWEEN 31 AND 334)
)
