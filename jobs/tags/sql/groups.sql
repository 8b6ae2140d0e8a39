SELECT
    stock,
    (region, coalesce(lower(species), ['chinook', 'coho', 'steelhead', 'sockeye', 'chum', 'pink'][code]))
FROM stocks
FULL JOIN (SELECT stock, min(species_code) AS code FROM tag_broods GROUP BY ALL) USING (stock)
