-- table: annual_series
-- message: Its {} in {} equals a year, {:.0f}. Is it in the wrong column?
SELECT stock, figure, year, value
FROM yearly_figures
WHERE value = year OR (what = 'jacks' AND value = year - 3)
