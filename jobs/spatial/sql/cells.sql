-- `is_empty` marks a count that was loaded as unknown, as against one that has no row.
SELECT
    *, fishery IN (SELECT fishery FROM tag_tallies WHERE escaped > 0 AND is_psc) AS is_escapement
FROM tag_catches
LEFT JOIN (
    SELECT DISTINCT fishery, year, week, true AS is_empty
    FROM cwt_recoveries
    WHERE observed IS NULL AND estimated IS NULL AND coalesce(stock = $stock, true)
) USING (fishery, year, week)
WHERE stock = $stock AND year - brood_year = $age AND tagged > 0
ORDER BY ALL
