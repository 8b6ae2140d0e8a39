SELECT
    * EXCLUDE (given_cpue),
    coalesce(catch / effort, CASE WHEN NOT unfished THEN given_cpue END) AS cpue
FROM (
    SELECT
        fishery, stock, date, set_number, catch,
        CASE WHEN set_number IS NULL THEN sets ELSE 1 END AS sets,
        coalesce(all_species, catch) AS all_species,
        -- Gazey and Palermo (2000), equations 1 and 2.
        nullif(coalesce(
            effort, (setting_minutes / 2 + drift_minutes + picking_minutes / 2) * net_length / 1000
        ), 0) AS effort,
        cpue AS given_cpue,
        -- A spreadsheet shows a CPUE of 0 for a day without effort.
        coalesce(effort = 0 OR (cpue = 0 AND catch > 0), false) AS unfished
    FROM test_fishery
    QUALIFY set_number IS NULL OR NOT bool_or(set_number IS NULL AND coalesce(catch, cpue) IS NOT NULL)
        OVER (PARTITION BY fishery, stock, date)
)
