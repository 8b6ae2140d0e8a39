-- A day's row of an unknown number of sets is not corrected as a single set.
SELECT
    stock, fishery, date, cpue, greatest(coalesce(sets, 2), 1)::DOUBLE AS set_count,
    coalesce(effort, 1) / set_count AS effort,
    CASE WHEN effort IS NOT NULL THEN all_species / set_count END AS all_species
FROM test_fishery_sets WHERE cpue IS NOT NULL ORDER BY stock, fishery, date, set_number
