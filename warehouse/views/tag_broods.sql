SELECT
    stock, brood_year,
    coalesce(sum(tagged) FILTER (tag_code IS NULL), sum(tagged)) AS tagged,
    coalesce(sum(unclipped) FILTER (tag_code IS NULL), sum(unclipped), 0) AS unclipped,
    bool_and(coalesce(clipped, unclipped) NOT NULL) AS has_marks,
    min(species_code) AS species_code
FROM tag_releases
GROUP BY ALL
