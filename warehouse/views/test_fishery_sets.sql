WITH strays AS (SELECT source AS fishery, stock, date, true AS stray FROM stray_days WHERE NOT is_count),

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
