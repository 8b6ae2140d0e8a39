-- table: tag_catches
-- message: {} has effort but no tag count at all in {}. If those seasons had no tags, load zeros.
SELECT stock, fishery, list(year)
FROM (
    SELECT stock, fishery, year FROM followed WHERE NOT is_latest
    GROUP BY ALL HAVING bool_and(status = 'not reported')
)
GROUP BY ALL
