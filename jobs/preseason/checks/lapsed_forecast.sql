-- table: forecasts
-- message: Its pre-season forecast is for {}, and the season of {} has begun. Load the later runs,
-- message: or set `forecast_year`.
SELECT stock, max(forecasts.year) AS ahead, max(seasons.year) AS begun
FROM forecasts
JOIN (FROM test_fishery_seasons UNION ALL BY NAME FROM counted_seasons) AS seasons USING (stock)
GROUP BY ALL
HAVING ahead < begun
