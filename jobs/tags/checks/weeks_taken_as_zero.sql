-- table: tag_catches
-- message: {} has no row for week {} of {}, which counts as zero. If those tags are late, load an
-- message: empty count.
SELECT stock, fishery, list(week), year
FROM followed
WHERE is_latest AND status = 'zero'
GROUP BY ALL
