-- table: annual_series
-- message: Its figure for {}, {:,.10g} in {}, is far outside the rest of its record.
SELECT stock, figure, value, year
FROM (
    SELECT
        *, min(value) OVER rest AS lowest, max(value) OVER rest AS highest, count(*) OVER rest AS years,
        median(value) OVER (PARTITION BY stock, figure) AS usual
    FROM yearly_figures
    WHERE value > 0
    WINDOW rest AS (
        PARTITION BY stock, figure ORDER BY year
        ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW
    )
)
QUALIFY years >= 7 AND (value > 8 * highest OR value < lowest / 20)
    -- A rare age swings widely, and hardly moves the total.
    AND greatest(value, usual) >= 0.05 * max(usual) OVER (PARTITION BY stock, what)
