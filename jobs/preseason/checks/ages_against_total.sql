-- table: returns
-- message: Its ages in {} add up to over 10% more or less than the total, so only the total is
-- message: used. If some ages are no part of it, name the others in the setting counted_ages.
SELECT stock, list(year)
FROM (
    SELECT
        stock, year,
        sum(fish) FILTER (age IS NULL) AS total,
        sum(fish) FILTER (age NOT NULL) AS parts
    FROM counted_fish
    WHERE quantity = 'total_return'
    GROUP BY ALL
)
WHERE parts NOT BETWEEN 0.9 * total AND 1.1 * total
GROUP BY ALL
