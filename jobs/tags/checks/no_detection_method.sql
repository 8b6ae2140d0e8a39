-- table: tag_catches
-- message: Some of its tagged fish are unclipped, and the recoveries from {} do not say how they
-- message: were detected. All count as findable, so its survival may read low. Import those
-- message: recoveries with `detection_method`.
SELECT stock, list(DISTINCT fishery)
FROM (FROM followed WHERE status IN ('counted', 'zero'))
SEMI JOIN (FROM tag_broods WHERE unclipped > 0) USING (stock, brood_year)
ANTI JOIN (FROM tag_tallies WHERE visual + electronic > 0) USING (fishery)
GROUP BY ALL
