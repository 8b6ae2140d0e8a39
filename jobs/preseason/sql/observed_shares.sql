-- Ages count only in a year whose parts add up to about its total.
SELECT stock, quantity, year, map(list(age ORDER BY age), list(share ORDER BY age)) FROM (
    SELECT stock, quantity, year, age, fish / nullif(value, 0) AS share, 1 AS preference
    FROM counted_fish
    JOIN annual_series USING (stock, quantity, year) WHERE age NOT NULL
    UNION ALL SELECT stock, 'total_return', return_year, age, share, 2 FROM age_shares
    ANTI JOIN counted_ages USING (stock)
)
WHERE share NOT NULL GROUP BY stock, quantity, year, preference
HAVING sum(share) BETWEEN 0.9 AND 1.1 ORDER BY preference DESC
