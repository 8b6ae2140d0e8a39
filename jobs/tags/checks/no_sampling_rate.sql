-- table: tag_catches
-- message: {} has weeks of observed tags alone and of expanded tags alone, and no sampling rate to
-- message: join them. Give `sampled` in `effort`.
SELECT stock, fishery
FROM followed
WHERE status = 'counted'
GROUP BY ALL
HAVING count(sampled) = 0 AND bool_or(observed IS NULL) AND bool_or(observed > 0)
