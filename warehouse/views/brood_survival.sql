-- A brood is whole once the years on record span each age that has 1% of the stock's tags.
WITH usual AS (
    SELECT stock, min(age) AS youngest, max(age) AS oldest FROM (
        SELECT stock, return_year - brood_year AS age, sum(coalesce(tags, caught + escaped)) AS found
        FROM tag_survival GROUP BY stock, age
        QUALIFY found >= 0.01 * sum(found) OVER (PARTITION BY stock)
    )
    GROUP BY stock
),

recorded AS (
    SELECT
        stock, min(min(return_year)) OVER () AS first_year,
        max(return_year) FILTER (complete IS NOT false) AS last_year
    FROM tag_survival GROUP BY stock
),

broods AS (
    SELECT
        stock, brood_year, max(tagged) AS tagged, sum(tags)::BIGINT AS tags,
        sum(unexpanded)::BIGINT AS unexpanded,
        sum(caught::DECIMAL(18, 6))::DOUBLE AS caught, sum(escaped::DECIMAL(18, 6))::DOUBLE AS escaped,
        min(reason) FILTER (reason IN ('rows overlap', 'no fish were clipped')) AS fault
    FROM tag_survival GROUP BY stock, brood_year
)

SELECT
    *,
    CASE
        WHEN coalesce(brood_year + oldest > last_year, true) THEN 'its older fish are not all in'
        WHEN brood_year + youngest < first_year THEN 'its younger fish came before the record'
        WHEN fault NOT NULL THEN fault
        WHEN unexpanded > 0.1 * coalesce(tags, 0) THEN 'over a tenth of the tags have no estimate'
        WHEN escaped < 10 THEN 'under ten fish escaped'
        WHEN caught + escaped > tagged THEN 'more fish than were tagged'
    END AS reason,
    CASE WHEN reason IS NULL THEN (caught + escaped) / tagged END AS survival,
    CASE WHEN reason IS NULL THEN caught / (caught + escaped) END AS exploitation_rate
FROM broods JOIN usual USING (stock) JOIN recorded USING (stock)
ORDER BY stock, brood_year
