WITH fished AS (SELECT DISTINCT fishery, stock, date FROM test_fishery),

-- A lone day is taken for a mistyped date if it comes years after the others, or at a time of year
-- when no other season was fished.
strays AS (
    SELECT fishery, stock, lone.date, true AS stray
    FROM (
        SELECT *, date - lag(date) OVER in_order AS since, lead(date) OVER in_order - date AS till
        FROM fished
        WINDOW in_order AS (PARTITION BY fishery, stock ORDER BY date)
        QUALIFY coalesce(since, 999) > 30 AND coalesce(till, 999) > 30
    ) AS lone
    JOIN fished AS other USING (fishery, stock)
    WHERE other.date <> lone.date
    GROUP BY fishery, stock, lone.date, since, till
    HAVING count(DISTINCT year(other.date)) >= 3 AND (
        (since > 5 * 365 AND till IS NULL)
        OR NOT bool_or(abs(dayofyear(other.date) - dayofyear(lone.date)) NOT BETWEEN 31 AND 334)
    )
),

with_effort AS (
    SELECT
        fishery, stock, date, set_number, catch,
        CASE WHEN set_number IS NULL THEN sets ELSE 1 END AS sets,
        coalesce(all_species, catch) AS all_species,
        -- Gazey and Palermo (2000), equations 1 and 2.
        nullif(coalesce(
            effort, (setting_minutes / 2 + drift_minutes + picking_minutes / 2) * net_length / 1000
        ), 0) AS effort,
        -- A spreadsheet shows a CPUE of 0 for a day without effort.
        CASE WHEN NOT coalesce(effort = 0 OR (cpue = 0 AND catch > 0), false) THEN cpue END AS given
    FROM test_fishery
    QUALIFY set_number IS NULL OR NOT bool_or(set_number IS NULL AND coalesce(catch, cpue) IS NOT NULL)
        OVER (PARTITION BY fishery, stock, date)
)

SELECT
    with_effort.*,
    stray IS NOT NULL AS stray,
    CASE WHEN stray IS NULL THEN coalesce(catch / effort, given) END AS cpue
FROM with_effort
LEFT JOIN strays USING (fishery, stock, date)
