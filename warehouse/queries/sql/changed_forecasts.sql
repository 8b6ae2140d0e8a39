SELECT
    stock, quantity, year, in_season, unit,
    old.model AS model_before, new.model AS model_after,
    old.as_of AS as_of_before, new.as_of AS as_of_after,
    old.p50 AS p50_before, new.p50 AS p50_after,
    old.warning AS warning_before, new.warning AS warning_after,
    coalesce(old.point, old.p50) AS point_before, coalesce(new.point, new.p50) AS point_after
FROM ({before}) AS old
FULL JOIN ({after}) AS new USING (stock, quantity, year, in_season, unit)
WHERE (old.model, old.as_of, old.warning) IS DISTINCT FROM (new.model, new.as_of, new.warning)
    -- The last digits may differ between versions and machines.
    OR greatest(abs(new.p10 - old.p10), abs(new.p50 - old.p50), abs(new.p90 - old.p90))
        > 1e-9 * new.p90
    OR abs(point_after - point_before) > 1e-9 * new.p90
ORDER BY in_season DESC, stock, quantity, year
