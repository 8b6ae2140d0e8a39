WITH counted_twice AS (
    SELECT DISTINCT stock, brood_year, year AS return_year, true AS twice FROM tag_recoveries
    WHERE recovery_id IS NULL
    QUALIFY week <= max(last_week) OVER (
        PARTITION BY tag_code, stock, brood_year, fishery, year
        ORDER BY week ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
)
SELECT
    *,
    escaped >= 10 AND unexpanded <= 0.1 * coalesce(tags, 0) AND twice IS NULL AS is_whole,
    if(is_whole, caught + escaped, NULL) AS fish,
    CASE WHEN fish <= tagged THEN fish / tagged END AS survival,
    caught / fish AS exploitation_rate
FROM (
    SELECT
        stock, brood_year, year AS return_year,
        sum(observed) AS tags,
        coalesce(sum(observed) FILTER (estimated IS NULL), 0) AS unexpanded,
        coalesce(sum(estimated::DECIMAL) FILTER (NOT is_escapement), 0)::DOUBLE AS caught,
        coalesce(sum(estimated::DECIMAL) FILTER (is_escapement), 0)::DOUBLE AS escaped
    FROM tag_recoveries GROUP BY ALL
)
JOIN (
    SELECT stock, brood_year,
        coalesce(sum(tagged) FILTER (tag_code IS NULL), sum(tagged)) AS tagged
    FROM tag_releases GROUP BY ALL
) USING (stock, brood_year)
LEFT JOIN counted_twice USING (stock, brood_year, return_year)
ORDER BY stock, brood_year, return_year
