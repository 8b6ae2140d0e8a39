-- table: tag_catches
-- message: Tags from {} are not used in season: there is no effort under that name.
SELECT stock, list(DISTINCT fishery)
FROM followed
ANTI JOIN effort USING (fishery)
ANTI JOIN spatial_fits USING (stock)
ANTI JOIN (FROM tag_tallies WHERE is_psc) USING (stock)
WHERE lower(fishery) NOT IN ('escapement', 'terminal')
GROUP BY ALL
