WITH loaded AS (
    SELECT stock, 'total_return' AS quantity, return_year AS year, age, fish FROM returns
    WHERE fish IS NOT NULL
    UNION ALL
    SELECT stock, quantity, return_year, age, fish FROM abundances WHERE fish IS NOT NULL
),

chosen AS (FROM loaded SEMI JOIN counted_ages USING (stock)),

aged AS (
    FROM chosen WHERE age IS NOT NULL
    UNION ALL
    SELECT chosen.stock, quantity, year, age_shares.age, fish * share
    FROM chosen
    JOIN age_shares ON age_shares.stock = chosen.stock AND return_year = year
    ANTI JOIN (FROM chosen WHERE age IS NOT NULL) AS own
        ON (own.stock, own.quantity, own.year) = (chosen.stock, chosen.quantity, chosen.year)
    WHERE quantity = 'total_return' AND share IS NOT NULL
),

counted_histories AS (
    SELECT
        stock, 'total_return' AS quantity, return_year AS year,
        freshwater_age + ocean_age + 1 AS age,
        coalesce(sum(fish ORDER BY freshwater_age) FILTER (is_counted), 0) AS fish,
        bool_and(is_counted OR coalesce(fish, 0) = 0) AS is_whole
    FROM (
        SELECT *, EXISTS (
            FROM counted_ages AS listed
            WHERE listed.stock = own.stock AND listed.age = own.freshwater_age + own.ocean_age + 1
                AND coalesce(listed.freshwater_age = own.freshwater_age, true)
        ) AS is_counted
        FROM returns_by_life_history AS own SEMI JOIN counted_ages USING (stock)
    )
    GROUP BY ALL
),

parts AS (
    SELECT
        stock, quantity, year, age,
        CASE WHEN NOT is_whole THEN counted_histories.fish ELSE aged.fish END AS fish
    FROM aged
    SEMI JOIN counted_ages USING (stock, age)
    LEFT JOIN counted_histories USING (stock, quantity, year, age)
),

sums AS (SELECT stock, quantity, year, sum(fish) AS counted FROM parts GROUP BY ALL),

-- A year with only a total keeps it, unless the years that have both show totals to be of more ages.
totals AS (
    SELECT *, median(fish / nullif(counted, 0)) OVER (PARTITION BY stock, quantity) > 1.02 AS is_wider
    FROM chosen LEFT JOIN sums USING (stock, quantity, year)
    WHERE age IS NULL
)

FROM loaded ANTI JOIN counted_ages USING (stock)
UNION ALL
FROM parts
UNION ALL
SELECT stock, quantity, year, age, CASE WHEN is_wider THEN NULL ELSE fish END FROM totals
WHERE counted IS NULL OR NOT is_wider
