-- table: tag_catches
-- message: Its releases of brood {} have no marks, so unclipped fish count as findable, and its
-- message: survival may read low. Import those releases again, with their marks.
SELECT stock, list(DISTINCT brood_year)
FROM tag_broods
SEMI JOIN (FROM followed WHERE status IN ('counted', 'zero')) USING (stock, brood_year)
SEMI JOIN (FROM tag_tallies WHERE is_psc) USING (stock)
WHERE NOT has_marks
GROUP BY ALL
