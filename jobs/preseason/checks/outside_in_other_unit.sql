-- table: outside_forecasts
-- message: The forecasts by {} are mostly over five times larger or smaller than its record. They may be
-- message: in thousands, in per cent, or of another quantity.
SELECT stock, list(source) FROM (
    SELECT stock, source FROM outside_comparisons WHERE forecast > 0 AND ours > 0
    GROUP BY ALL
    HAVING abs(median(ln(forecast / coalesce(nullif(observed, 0), ours)))) > ln(5)
)
GROUP BY ALL
