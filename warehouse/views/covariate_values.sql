SELECT covariate, NULL::VARCHAR AS station, year, month, value FROM covariates WHERE value IS NOT NULL

UNION ALL

SELECT * FROM (
    SELECT
        covariate, station, year(date), month(date),
        coalesce(
            arg_max(value, load_id) FILTER (period = 'month'),
            CASE WHEN count(value) >= 10 THEN avg(value ORDER BY date) END
        ) AS value
    FROM (
        SELECT 'salinity' AS covariate, station, date, period, salinity AS value, load_id FROM salinity
        UNION ALL
        SELECT 'temperature', station, date, period, temperature, load_id FROM sea_temperature
    )
    GROUP BY ALL
)
WHERE value IS NOT NULL
