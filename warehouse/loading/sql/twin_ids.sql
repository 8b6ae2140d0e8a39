-- IDs that differ only in leading zeros or a closing .0, where neither has its exact match on the other side.
WITH stored AS NOT MATERIALIZED (
    SELECT reporting_agency, year, recovery_id FROM cwt_recoveries
    SEMI JOIN incoming USING (reporting_agency, year)
)

SELECT reporting_agency, year, min(new.recovery_id) AS recovery_id, min(old.recovery_id) AS twin
FROM (
    SELECT *, regexp_replace(ltrim(recovery_id, '0'), '\.0$', '') AS digits
    FROM incoming ANTI JOIN stored USING (reporting_agency, year, recovery_id)
) AS new
JOIN (
    SELECT *, regexp_replace(ltrim(recovery_id, '0'), '\.0$', '') AS digits
    FROM stored ANTI JOIN incoming USING (reporting_agency, year, recovery_id)
) AS old USING (reporting_agency, year, digits)
GROUP BY reporting_agency, year, digits
HAVING count(*) = 1
