SELECT fishery, year, week, last_week, span_effort AS effort, sampled
FROM effort_by_week
WHERE week = first_week AND span_effort NOT NULL
ORDER BY ALL
