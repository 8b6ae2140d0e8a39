WITH by_age AS (
    SELECT stock, return_year, age, fish FROM returns WHERE age IS NOT NULL AND fish IS NOT NULL
),

-- A sum that lacks an age would pass for a poor return, so a year must have every age that the
-- stock reports in most years.
usual_ages AS (
    SELECT stock, age
    FROM by_age
    JOIN (SELECT stock, count(DISTINCT return_year) AS years FROM by_age GROUP BY stock) USING (stock)
    GROUP BY stock, age, years
    HAVING 2 * count(*) > years
),

summed AS (
    SELECT
        stock,
        return_year,
        sum(fish ORDER BY age) AS fish,
        list_has_all(list(age), coalesce(any_value(ages), [])) AS complete
    FROM by_age
    LEFT JOIN (SELECT stock, list(age) AS ages FROM usual_ages GROUP BY stock) USING (stock)
    GROUP BY stock, return_year
),

whole_stock_escapements AS (
    SELECT * FROM escapements WHERE stream IS NULL AND spawners IS NOT NULL
),

all_escapements AS (
    SELECT stock, return_year, spawners, 'reported' AS source, false AS derived
    FROM whole_stock_escapements
    UNION ALL
    SELECT stock, return_year, fish, source, true FROM derived_series
    ANTI JOIN whole_stock_escapements USING (stock, return_year)
    WHERE quantity = 'escapement'
),

total_returns AS (
    SELECT * FROM (
        SELECT stock, return_year, fish, 'reported' AS source, 1 AS preference
        FROM returns WHERE age IS NULL AND fish IS NOT NULL
        UNION ALL
        SELECT stock, return_year, fish, 'sum of ages', 2 FROM summed WHERE complete
        UNION ALL
        SELECT stock, return_year, spawners / (1 - exploitation_rate), 'spawners and exploitation', 3
        FROM whole_stock_escapements WHERE exploitation_rate IS NOT NULL
        UNION ALL
        SELECT stock, return_year, fish, source, 4 FROM derived_series WHERE quantity = 'total_return'
        UNION ALL
        SELECT stock, return_year, NULL, 'ages incomplete', 5 FROM summed WHERE NOT complete
    )
    QUALIFY row_number() OVER (PARTITION BY stock, return_year ORDER BY preference) = 1
)

SELECT
    stock, 'total_return' AS quantity, return_year AS year, fish AS value, 'fish' AS unit, source,
    preference = 4 AS derived
FROM total_returns

UNION ALL

SELECT
    stock,
    'marine_survival',
    return_year,
    coalesce(survival, adults / smolts),
    'proportion',
    CASE WHEN survival IS NULL THEN 'adults over smolts' ELSE 'reported' END,
    false
FROM marine_survival
WHERE survival IS NOT NULL OR (adults IS NOT NULL AND smolts > 0)

UNION ALL

SELECT stock, 'inside_share', return_year, inside_share, 'proportion', 'reported', false
FROM inside_shares
WHERE inside_share IS NOT NULL

UNION ALL

-- Escapement is forecast only for a stock whose record of it is longer than that of its returns.
SELECT stock, 'escapement', return_year, spawners, 'fish', source, derived
FROM all_escapements
LEFT JOIN (SELECT stock, count(fish) AS years FROM total_returns GROUP BY stock) USING (stock)
QUALIFY count(*) OVER (PARTITION BY stock) > coalesce(years, 0)
