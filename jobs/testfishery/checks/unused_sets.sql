-- table: test_fishery
-- message: {:,} rows from {} in {} are not used: {}
SELECT
    stock, count(*), fishery, list(DISTINCT year(date)),
    CASE
        WHEN cpue IS NULL AND catch > 0 AND NOT stray THEN 'they have a catch but no effort.'
        WHEN cpue IS NOT NULL
            AND (stock, fishery, date) NOT IN (SELECT (stock, fishery, date) FROM daily_cpue)
            AND stock IN (
                SELECT stock FROM test_fishery GROUP BY ALL HAVING count(DISTINCT fishery) > 1
            )
            THEN 'a season uses one fishery, which the setting `fishery` chooses.'
    END AS cause
FROM test_fishery_sets
WHERE cause NOT NULL
GROUP BY stock, fishery, cause
