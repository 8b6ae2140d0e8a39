WITH broods AS (
    SELECT stock, brood_year, coalesce(sum(tagged) FILTER (tag_code IS NULL), sum(tagged)) AS tagged
    FROM tag_releases
    GROUP BY ALL
),

-- A record dated by its year alone would merge its whole season into one span.
recoveries AS (FROM tag_recoveries WHERE NOT (is_psc AND week = 1 AND last_week = 54)),

-- Rows whose weeks overlap are added into one span.
span_starts AS (
    SELECT
        *,
        week > coalesce(max(last_week) OVER of_brood, 0) AS starts_span,
        recovery_id IS NULL AND week <= max(last_week) OVER of_code AS repeats_code
    FROM recoveries
    WINDOW
        of_brood AS (
            PARTITION BY stock, brood_year, fishery, year
            ORDER BY week ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ),
        of_code AS (
            PARTITION BY tag_code, stock, brood_year, fishery, year
            ORDER BY week, recovery_id NULLS LAST ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        )
),

reported AS (
    SELECT
        stock, brood_year, fishery, year,
        bool_or(is_psc) AS is_psc,
        min(week) AS week,
        max(last_week) AS last_week,
        CASE WHEN count(observed) = count(*) THEN sum(observed)::BIGINT END AS observed,
        CASE WHEN count(estimated) = count(*) THEN sum(estimated::DECIMAL(18, 6))::DOUBLE END
            AS estimated,
        bool_or(repeats_code) OR (count(*) > 1 AND bool_or(coalesce(tag_code, recovery_id) IS NULL))
            AS overlapping
    FROM (
        SELECT
            *,
            count(*) FILTER (starts_span)
                OVER (PARTITION BY stock, brood_year, fishery, year ORDER BY week) AS span
        FROM span_starts
    )
    GROUP BY stock, brood_year, fishery, year, span
),

-- A row with a mistyped week, year or stock must not vouch for the weeks before it.
counts AS (
    FROM reported
    SEMI JOIN broods USING (stock, brood_year)
    SEMI JOIN effort AS fished
        ON (fished.fishery, fished.year, fished.week) = (reported.fishery, reported.year, reported.week)
        AND effort > 0 AND (sampled IS DISTINCT FROM 0 OR coalesce(observed, estimated) > 0)
    WHERE observed IS NOT NULL OR estimated IS NOT NULL
),

-- The fished weeks that have no row, for each age at which a stock has been found in the fishery.
absent AS (
    SELECT stock, brood_year, fishery, year, week, week AS last_week, sampled
    FROM (
        SELECT stock, fishery, year - brood_year AS age, min(year) AS since FROM reported GROUP BY ALL
    )
    JOIN broods USING (stock)
    JOIN effort USING (fishery)
    WHERE year = brood_year + age AND year >= since AND effort > 0
        AND (stock, brood_year, fishery, year, week) NOT IN (
            SELECT (stock, brood_year, fishery, year, unnest(range(week, last_week + 1)))
            FROM reported WHERE brood_year IS NOT NULL
        )
),

-- Effort is known long before the tags are read. So an absent week is a zero only if the brood has
-- a later count that season, or the week was sampled and the fishery's tags are in up to it.
-- An agency's export is whole up to the stock's last record in the fishery.
cells AS (
    SELECT *, false AS zero FROM reported
    UNION ALL BY NAME
    SELECT
        stock, brood_year, fishery, year, week, last_week,
        coalesce(
            (week < stock_week AND coalesce(sampled, 1) > 0)
            OR (100 * year + week <= psc_week AND coalesce(sampled, 1) > 0)
            OR (sampled > 0 AND 100 * year + week <= fishery_week),
            false
        ) AS zero
    FROM absent
    LEFT JOIN (
        SELECT stock, brood_year, fishery, year, max(last_week) AS stock_week FROM counts GROUP BY ALL
    ) USING (stock, brood_year, fishery, year)
    LEFT JOIN (SELECT fishery, max(100 * year + last_week) AS fishery_week FROM counts GROUP BY ALL)
        USING (fishery)
    LEFT JOIN (SELECT stock, fishery, max(100 * year + week) AS psc_week FROM counts WHERE is_psc GROUP BY ALL)
        USING (stock, fishery)
),

spans AS (
    SELECT
        span.*,
        CASE
            WHEN count(effort) = last_week - span.week + 1 THEN sum(effort ORDER BY fished.week)
        END AS effort,
        sum(sampled * effort ORDER BY fished.week)
            / sum(effort ORDER BY fished.week) FILTER (sampled IS NOT NULL) AS stated_share
    FROM (SELECT DISTINCT fishery, year, week, last_week FROM cells) AS span
    JOIN effort AS fished
        ON (fished.fishery, fished.year) = (span.fishery, span.year)
        AND fished.week BETWEEN span.week AND last_week
    GROUP BY span.fishery, span.year, span.week, last_week
),

shares_of_all_stocks AS (
    SELECT fishery, year, week, least(sum(observed) / sum(estimated ORDER BY estimated), 1) AS common_share
    FROM counts
    WHERE observed > 0 AND estimated > 0
    GROUP BY ALL
)

SELECT
    stock, brood_year, fishery, year, week, last_week, tagged, effort,
    CASE WHEN zero THEN 0 ELSE observed END AS observed,
    CASE WHEN zero THEN 0 ELSE estimated END AS estimated,
    coalesce(
        CASE WHEN cells.observed > 0 AND cells.estimated > 0 THEN least(cells.observed / cells.estimated, 1) END,
        CASE WHEN isfinite(stated_share) AND stated_share > 0 THEN stated_share END,
        common_share
    ) AS sampled,
    CASE
        WHEN coalesce(tagged, 0) = 0 THEN 'no release'
        WHEN overlapping THEN 'overlapping'
        WHEN zero THEN 'zero'
        WHEN cells.observed IS NULL AND cells.estimated IS NULL THEN 'not reported'
        WHEN stated_share = 0 AND coalesce(cells.observed, cells.estimated) = 0 THEN 'not reported'
        WHEN coalesce(effort, 0) = 0 THEN 'no effort'
        ELSE 'counted'
    END AS status
FROM cells
LEFT JOIN broods USING (stock, brood_year)
LEFT JOIN spans USING (fishery, year, week, last_week)
LEFT JOIN shares_of_all_stocks USING (fishery, year, week)
