-- Every yearly figure that was loaded, for the checks. `figure` names its series in words.
SELECT stock, concat(replace(what, '_', ' '), ' at age ' || age) AS figure, what, year, value
FROM (
    SELECT stock, 'return' AS what, age, return_year AS year, fish AS value FROM returns
    UNION ALL
    SELECT stock, quantity, age, return_year, fish FROM abundances
    UNION ALL
    SELECT stock, 'escapement', NULL, return_year, spawners FROM escapements WHERE stream IS NULL
    UNION ALL
    SELECT stock, what, NULL, return_year, value
    FROM (UNPIVOT marine_survival ON survival, smolts, jacks, adults INTO NAME what VALUE value)
)
