-- Each recommended forecast as it stood after a run; in season, its last update.
SELECT *, false AS in_season FROM forecasts_history WHERE recommended AND {stood}
UNION ALL BY NAME
SELECT *, true AS in_season
FROM (FROM inseason_forecasts_history WHERE recommended AND {stood})
LEFT JOIN (
    SELECT stock, 'marine_survival' AS quantity, as_of, model, warning
    FROM survival_warnings_history WHERE {stood}
) USING (stock, quantity, as_of, model)
WHERE quantity IN ('run_size', 'marine_survival')
QUALIFY as_of = max(as_of) OVER (PARTITION BY stock, quantity)
