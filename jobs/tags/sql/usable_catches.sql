-- Expanded numbers alone are scaled back by the last known share, or else must pass for counts.
SELECT
    stock, fishery, year, age, week, last_week, findable AS tagged,
    coalesce(observed, estimated * coalesce(share, 1)) AS tags,
    CASE WHEN observed IS NULL THEN coalesce(share, 1) ELSE share END AS sampled
FROM (
    SELECT *, year - brood_year AS age, last_value(sampled IGNORE NULLS)
        OVER (PARTITION BY stock, fishery, year - brood_year ORDER BY year, week) AS share
    FROM tag_catches
    WHERE status IN ('counted', 'zero') AND fishery NOT IN (
        SELECT fishery FROM effort GROUP BY fishery HAVING count(DISTINCT unit) > 1
    )
)
ORDER BY stock, fishery, year, week, age
