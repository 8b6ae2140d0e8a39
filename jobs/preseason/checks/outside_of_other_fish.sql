-- table: outside_forecasts
-- message: The outcomes filed with the forecasts by {} usually differ from its record by {:.0%}. Those
-- message: forecasts are scored against its record, which is unfair if they are of other fish. The
-- message: setting `counted_ages` can leave out jacks.
SELECT stock, source, exp(median(abs(ln(theirs.observed / ours.observed)))) - 1 AS gap
FROM outside_comparisons AS ours
JOIN outside_forecasts AS theirs USING (stock, source, year)
WHERE theirs.observed > 0 AND ours.observed > 0
    AND coalesce(theirs.quantity = ours.quantity, true)
GROUP BY stock, source
HAVING count(*) >= 3 AND gap > 0.05
