-- table: marine_survival
-- message: Its adults outnumber its smolts in {}, so they give no survival.
SELECT stock, list(return_year) FROM marine_survival WHERE adults > smolts GROUP BY ALL
