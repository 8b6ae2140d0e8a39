-- table: annual_series
-- message: Its {} changes about {:,.0f}-fold from {} on. Has the unit changed?
SELECT stock, figure, exp(max(jump)), arg_max(year, step)
FROM (
    SELECT
        *,
        abs(ln(value / lag(value) OVER in_order)) AS step,
        abs(ln(median(value) OVER earlier / median(value) OVER later)) AS jump,
        count(*) OVER earlier AS before_it,
        count(*) OVER later AS after_it
    FROM yearly_figures
    WHERE value > 0
    WINDOW
        in_order AS (PARTITION BY stock, figure ORDER BY year),
        earlier AS (in_order ROWS BETWEEN 5 PRECEDING AND 1 PRECEDING),
        later AS (in_order ROWS BETWEEN CURRENT ROW AND 4 FOLLOWING)
)
WHERE jump > ln(200) AND before_it >= 3 AND after_it >= 2
GROUP BY stock, figure
