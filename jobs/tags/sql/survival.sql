SELECT
    *,
    escaped >= 10 AND unexpanded <= 0.1 * coalesce(tags, 0) AND NOT counted_twice
        AND unclipped < tagged AS is_whole,
    if(is_whole, caught + escaped, NULL) AS fish,
    CASE WHEN fish <= tagged THEN fish / tagged END AS survival,
    caught / fish AS exploitation_rate
FROM (
    SELECT
        stock, brood_year, year AS return_year,
        sum(tags)::BIGINT AS tags,
        sum(unexpanded)::BIGINT AS unexpanded,
        sum((caught + missed_in_catch)::DECIMAL(18, 6))::DOUBLE AS caught,
        sum((escaped + missed_in_escapement)::DECIMAL(18, 6))::DOUBLE AS escaped,
        bool_or(repeats_code) AS counted_twice
    FROM tag_tallies GROUP BY ALL
)
JOIN tag_broods USING (stock, brood_year)
ORDER BY stock, brood_year, return_year
