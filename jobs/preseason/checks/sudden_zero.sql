-- table: annual_series
-- warns: yes
-- message: Its {} of {} is 0, although no other year had under {:,.0f}. It is believed. If that
-- message: year is not known, leave its cell empty instead.
SELECT stock, replace(quantity, '_', ' '), max(year), min(value) FILTER (value > 0) AS least
FROM annual_series
WHERE value NOT NULL AND quantity IN ('total_return', 'escapement', 'terminal_run', 'production')
GROUP BY stock, quantity
HAVING arg_max(value, year) = 0 AND count(*) FILTER (value = 0) = 1 AND count(*) > 3 AND least >= 1000
