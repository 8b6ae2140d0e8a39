-- table: outside_forecasts
-- message: The forecasts by {} and by {} are the same in all {} of their years, and may be one file
-- message: loaded twice. `salmoncast undo` withdraws a load.
SELECT stock, one.source, other.source, count(*)
FROM outside_forecasts AS one JOIN outside_forecasts AS other USING (stock, year)
WHERE one.source < other.source AND one.quantity IS NOT DISTINCT FROM other.quantity
GROUP BY ALL
HAVING count(*) >= 5 AND bool_and(one.forecast = other.forecast)
