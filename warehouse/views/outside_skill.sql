SELECT
    stock, quantity, source,
    count(*) AS n, min(year) AS first_year, max(year) AS last_year,
    avg(theirs) AS error, avg(own) AS our_error, avg(pooled) AS combined_error,
    count(*) FILTER (own < theirs) AS years_we_were_closer,
    avg((p10 <= observed AND observed <= p90)::INT) FILTER (p10 + p90 IS NOT NULL) AS coverage_80
FROM (
    SELECT
        *,
        CASE WHEN unit = 'fish' THEN 0.5 ELSE 0.0001 END AS next_to_nothing,
        coalesce(nullif(observed, 0), next_to_nothing) AS outcome,
        abs(ln(coalesce(nullif(forecast, 0), next_to_nothing) / outcome)) AS theirs,
        abs(ln(coalesce(nullif(ours, 0), next_to_nothing) / outcome)) AS own,
        abs(ln(coalesce(nullif(combined, 0), next_to_nothing) / outcome)) AS pooled
    FROM outside_comparisons
    WHERE observed IS NOT NULL
)
GROUP BY ALL
