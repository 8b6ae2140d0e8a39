-- Where none are loaded, a stock's jacks are those counted daily under its name plus "jacks".
SELECT stock, return_year, jacks FROM marine_survival
UNION ALL
SELECT stocks.stock, year + 1, fish
FROM counted_seasons AS counts
JOIN (SELECT stock FROM stocks UNION SELECT stock FROM counted_seasons) AS stocks
    ON lower(counts.stock) = lower(stocks.stock) || ' jacks'
WHERE whole AND stocks.stock NOT IN (SELECT stock FROM marine_survival WHERE jacks NOT NULL)
