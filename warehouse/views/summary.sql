WITH shown AS (
    SELECT coalesce(try_cast(regexp_extract(
        arg_max(settings, run_id), '(?m)^\s*["'']?interval["'']?\s*=\s*(50|80|90|98)\b', 1
    ) AS BIGINT), 80) AS interval_percent
    FROM runs WHERE kind = 'refresh'
),

updates AS (
    FROM inseason_forecasts WHERE recommended AND quantity IN ('run_size', 'marine_survival')
    QUALIFY as_of = max(as_of) OVER (PARTITION BY stock, quantity)
),

-- Each season's update, under the name that the same fish have before the season.
updated AS (
    SELECT stock, year, quantity AS in_season_quantity, CASE
        WHEN basis = 'count' THEN 'total_return' ELSE coalesce(basis, quantity)
    END AS quantity
    FROM updates
),

latest_years AS (
    SELECT stock, max(year) AS latest_year
    FROM (
        SELECT stock, year FROM forecasts WHERE quantity = 'total_return'
        UNION ALL SELECT stock, year FROM updates
        UNION ALL SELECT stock, year FROM spatial_plans WHERE recommended
    )
    GROUP BY ALL
),

goals AS (
    SELECT
        stock, quantity, year, min(goal) AS goal,
        max(goal) FILTER (goal_end = 'upper') AS goal_upper, arg_min(point, goal) AS surplus,
        arg_min(prob_no_surplus, goal) AS chance_below_goal, max(note) AS note_on_goal
    FROM surplus_forecasts
    GROUP BY ALL
),

recent_means AS (SELECT stock, quantity, year, recent_mean FROM outlook WHERE recommended),

-- Results from the first two releases have no point.
before_season AS (
    SELECT
        'pre-season' AS kind, stock, quantity, year, coalesce(point, p50) AS forecast,
        p01, p05, p10, p25, p75, p90, p95, p99, unit, model, run_id, recent_mean,
        goal, goal_upper, surplus, chance_below_goal, concat_ws('. ', note, note_on_goal) AS note,
        CASE
            WHEN year < latest_year THEN 'lapsed'
            WHEN in_season_quantity NOT NULL THEN 'superseded in season'
            ELSE 'current'
        END AS status
    FROM forecasts
    LEFT JOIN recent_means USING (stock, quantity, year)
    LEFT JOIN goals USING (stock, quantity, year)
    LEFT JOIN updated USING (stock, quantity, year)
    LEFT JOIN latest_years USING (stock)
    WHERE recommended
),

progress AS (
    SELECT
        stock, as_of, 'run_size' AS quantity, goal_lower AS goal, goal_upper,
        surplus_p50 AS surplus, prob_below AS chance_below_goal, catch_at_risk, finished,
        basis AS basis_of_goal
    FROM goal_progress WHERE recommended
),

outcomes AS (
    SELECT DISTINCT stock, quantity, year, true AS has_outcome
    FROM inseason_hindcasts WHERE observed NOT NULL
),

in_season AS (
    SELECT
        'in-season' AS kind, stock, quantity, year, as_of, p50 AS forecast,
        p01, p05, p10, p25, p75, p90, p95, p99, unit, model, run_id, recent_mean,
        CASE
            WHEN finished OR has_outcome OR year < latest_year THEN 'season over' ELSE 'current'
        END AS status,
        goal, goal_upper,
        CASE WHEN status = 'current' AND catch_at_risk NOT NULL THEN surplus END AS surplus,
        chance_below_goal, CASE WHEN status = 'current' THEN catch_at_risk END AS catch_at_risk,
        CASE WHEN status = 'current' THEN action END AS action, caught, escaped,
        concat_ws(
            '. ',
            CASE WHEN flagged THEN 'Flagged: distrust this forecast' END,
            CASE WHEN basis_of_goal <> basis THEN 'The goal is held against the count alone' END,
            upper(note[1]) || note[2:]
        ) AS note
    FROM updates
    LEFT JOIN (
        SELECT stock, in_season_quantity AS quantity, recent_mean
        FROM updated JOIN recent_means USING (stock, quantity, year)
    ) USING (stock, quantity)
    LEFT JOIN progress USING (stock, quantity, as_of)
    LEFT JOIN (
        SELECT stock, as_of, 'run_size' AS quantity, action FROM harvest_advice WHERE recommended
    ) USING (stock, quantity, as_of)
    LEFT JOIN outcomes USING (stock, quantity, year)
    LEFT JOIN latest_years USING (stock)
),

plans AS (
    SELECT
        'ocean plan' AS kind, stock, 'ocean_harvest_of_tagged_fish' AS quantity, year, plan,
        mean AS forecast, p01, p05, p10, p25, p75, p90, p95, p99, unit, model, run_id,
        warning AS note, CASE WHEN year < latest_year THEN 'lapsed' ELSE 'current' END AS status
    FROM spatial_plans LEFT JOIN latest_years USING (stock)
    WHERE recommended AND outcome = 'total catch'
),

of_stocks AS (
    SELECT
        stock,
        string_agg(message, ' ' ORDER BY NOT flagged, NOT is_note, message) AS all_caveats,
        string_agg(message, ' ' ORDER BY NOT flagged, NOT is_note, message)
            FILTER (NOT in_season) AS caveats_out_of_season
    FROM caveats
    GROUP BY ALL
)

SELECT
    *,
    CASE interval_percent WHEN 50 THEN p25 WHEN 90 THEN p05 WHEN 98 THEN p01 ELSE p10 END AS low,
    CASE interval_percent WHEN 50 THEN p75 WHEN 90 THEN p95 WHEN 98 THEN p99 ELSE p90 END AS high,
    nullif(concat_ws(
        ' ',
        CASE WHEN note <> '' THEN upper(note[1]) || rtrim(note[2:], '.') || '.' END,
        CASE WHEN kind = 'in-season' THEN all_caveats ELSE caveats_out_of_season END
    ), '') AS caveats
FROM (FROM before_season UNION ALL BY NAME FROM in_season UNION ALL BY NAME FROM plans)
LEFT JOIN of_stocks USING (stock)
CROSS JOIN shown
ORDER BY stock, kind, quantity DESC, plan
