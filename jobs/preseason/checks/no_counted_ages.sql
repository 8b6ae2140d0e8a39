-- table: returns
-- message: None of its counted_ages is loaded, so that setting cannot be followed.
SELECT DISTINCT stock FROM counted_ages
ANTI JOIN (FROM counted_fish WHERE age NOT NULL AND fish > 0) USING (stock)
