SELECT stock, quantity, return_year, age, fish FROM abundances WHERE age NOT NULL
UNION ALL
SELECT stock, 'total_return', return_year, age, fish FROM returns WHERE age NOT NULL
UNION ALL
SELECT stock, 'total_return', return_year, age_shares.age, fish * share
FROM age_shares
JOIN (FROM returns WHERE age IS NULL) USING (stock, return_year)
ANTI JOIN (FROM returns WHERE age NOT NULL) USING (stock, return_year)
