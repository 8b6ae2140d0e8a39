SELECT stock, quantity, year AS return_year, value FROM annual_series
WHERE quantity = 'total_return' AND source <> 'adults from smolts'
UNION ALL
SELECT stock, 'escapement', return_year, spawners FROM escapements WHERE stream IS NULL
