-- table: returns
-- message: Its ages in {} add up to over 10% more or less than the total, so only the total is
-- message: used.
SELECT stock, list(return_year)
FROM (
    SELECT
        stock, return_year,
        sum(fish) FILTER (age IS NULL) AS total,
        sum(fish) FILTER (age NOT NULL) AS parts
    FROM returns
    GROUP BY ALL
)
WHERE parts NOT BETWEEN 0.9 * total AND 1.1 * total
GROUP BY ALL
