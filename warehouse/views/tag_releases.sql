SELECT
    coalesce(tag_stocks.stock, releases.stock) AS stock,
    brood_year, tag_code, tagged, clipped, unclipped, species_code
FROM releases
LEFT JOIN tag_stocks USING (tag_code)
QUALIFY tag_code IS NULL OR load_id = max(load_id) OVER (PARTITION BY tag_code)
