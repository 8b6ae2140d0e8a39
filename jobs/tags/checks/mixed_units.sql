-- table: tag_catches
-- message: {} is not used: its effort is in more than one unit.
SELECT NULL, fishery FROM effort GROUP BY fishery HAVING count(DISTINCT unit) > 1
