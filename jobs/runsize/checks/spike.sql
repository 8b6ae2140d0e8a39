-- table: daily_counts
-- warns: yes
-- message: {} has {:,.0f} fish on {}, over ten times any of the three days on either side. Is it
-- message: mistyped? It is used as it stands.
WITH days AS (
    SELECT *, max(fish) OVER (
        PARTITION BY site, stock, year(date) ORDER BY date
        ROWS BETWEEN 3 PRECEDING AND 3 FOLLOWING EXCLUDE CURRENT ROW
    ) AS nearby
    FROM daily_counts WHERE fish NOT NULL
),

usual AS (
    SELECT site, stock, median(total) AS usual_total, max(year) AS latest_year
    FROM (SELECT site, stock, year(date) AS year, sum(fish) AS total FROM days GROUP BY ALL)
    GROUP BY ALL
)

SELECT stock, site, fish, date
FROM days JOIN usual USING (site, stock)
WHERE year(date) = latest_year AND fish > 10 * nearby AND nearby > 0 AND fish > 0.2 * usual_total
