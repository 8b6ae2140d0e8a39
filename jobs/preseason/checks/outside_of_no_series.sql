-- table: outside_forecasts
-- message: The forecasts by {} are of no series that is loaded, so they are not used. Check the
-- message: stock's name, and give `quantity` for any but a total return.
SELECT stock, list(DISTINCT source)
FROM outside_forecasts
LEFT JOIN (SELECT stock, list(DISTINCT quantity) AS own FROM annual_series GROUP BY ALL) USING (stock)
WHERE own IS NULL OR NOT list_contains(
    own, coalesce(quantity, CASE WHEN len(own) = 1 THEN own[1] ELSE 'total_return' END)
)
GROUP BY ALL
