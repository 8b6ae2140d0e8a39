-- The last year whose recoveries are taken to be all in. A year is, once there are recoveries from
-- June of the next, or five years later in any case. Time is told by the loads and not by the
-- clock, so that a run can be repeated.
WITH loaded AS (SELECT max(year(loaded_at)) AS this_year FROM loads WHERE undone_at IS NULL)

SELECT greatest(
    (SELECT max(year - if(week >= 23, 1, 2)) FROM cwt_recoveries WHERE year <= this_year),
    this_year - 5
)
FROM loaded
