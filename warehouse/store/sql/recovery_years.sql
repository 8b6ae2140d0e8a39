-- All that a year of tag_tallies rests on. A load's row is known by its line.
WITH years AS (
    SELECT year, count(*) AS records, sum(hash(row_id)) AS lines
    FROM cwt_recoveries_history WHERE status = 'current' GROUP BY ALL
)

SELECT year, md5(concat_ws(
    ' ', $1, records, lines,
    (SELECT sum(hash(released)) FROM tag_releases AS released),
    (SELECT sum(hash(named)) FROM (SELECT * EXCLUDE (run_id) FROM tag_fisheries) AS named)
))
FROM years
