-- table: annual_series
-- message: Its {} is forecast from the years to {}, since those to {} lack an age that it used to
-- message: have. Load a zero for that age if it is absent, or else each year's total.
-- The last few years of a brood table always lack some ages.
SELECT stock, replace(quantity, '_', ' '), max(year) FILTER (value NOT NULL) AS whole, max(year) AS last
FROM annual_series
GROUP BY stock, quantity
HAVING last - whole > 5
