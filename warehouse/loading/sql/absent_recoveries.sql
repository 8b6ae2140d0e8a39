SELECT reporting_agency, year, count(*) - count(is_repeated) AS absent
FROM (FROM cwt_recoveries SEMI JOIN incoming USING (reporting_agency, year))
LEFT JOIN (SELECT reporting_agency, year, recovery_id, true AS is_repeated FROM incoming)
    USING (reporting_agency, year, recovery_id)
GROUP BY ALL
HAVING absent BETWEEN 1 AND count(is_repeated)
ORDER BY ALL
