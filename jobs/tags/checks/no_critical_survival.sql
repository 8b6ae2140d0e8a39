-- table: tag_catches
-- message: No warning can be given until `critical_survival` is set.
SELECT DISTINCT stock
FROM inseason_forecasts
ANTI JOIN survival_warnings USING (stock, year)
WHERE quantity = 'marine_survival'
