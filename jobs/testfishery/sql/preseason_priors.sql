SELECT stock, quantity, year, p10, p50, p90
FROM (FROM forecasts UNION ALL BY NAME FROM hindcasts)
SEMI JOIN test_fishery USING (stock) WHERE recommended AND p10 > 0
