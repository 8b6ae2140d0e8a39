SELECT
    stock, rtrim(note, '.') || '.' AS message, false AS in_season, false AS flagged, true AS is_note,
    false AS is_warning
FROM stocks
WHERE note NOT NULL

UNION ALL

SELECT
    coalesce(advisories.stock, tagged.stock), message,
    table_name IN $in_season_tables, coalesce(flagged, false), false,
    coalesce(flagged OR is_warning, false)
FROM advisories
LEFT JOIN (SELECT DISTINCT stock FROM inseason_forecasts WHERE quantity = 'marine_survival') AS tagged
    ON advisories.stock IS NULL AND table_name = 'tag_catches'
WHERE coalesce(advisories.stock, tagged.stock) NOT NULL
