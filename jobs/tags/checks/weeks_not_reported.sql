-- table: tag_catches
-- message: {} has no tag count yet for week {} of {}. If it was sampled and had none, load a 0.
SELECT stock, fishery, list(week), year
FROM followed
WHERE is_latest AND status = 'not reported'
GROUP BY ALL
