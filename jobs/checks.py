"""What draws an advisory. Each query gives a stock, which may be empty, and the message's values.

`followed` holds the rows of tag_catches that are of the age in the settings.
"""

from dataclasses import dataclass

from jobs.tags.inputs import MIXED_UNITS


@dataclass(frozen=True)
class Check:
    table: str
    message: str
    query: str


def _unused_tags(where: str, cause: str) -> Check:
    query = f"""SELECT stock, sum(coalesce(observed, estimated, 0)), list(DISTINCT fishery),
                    list(DISTINCT year) FROM tag_catches WHERE {where} GROUP BY ALL"""
    return Check("tag_catches", "{:,.0f} tags from {} in {} are not used: " + cause, query)


def _latest_weeks(status: str, message: str) -> Check:
    query = f"""SELECT stock, fishery, list(week), year FROM followed
                WHERE is_latest AND status = '{status}' GROUP BY ALL"""
    return Check("tag_catches", message, query)


def _unused_sets(where: str, cause: str) -> Check:
    query = f"""SELECT stock, count(*), fishery, list(DISTINCT year(date)) FROM test_fishery_sets
                WHERE {where} GROUP BY ALL"""
    return Check("test_fishery", "{:,} rows from {} in {} are not used: " + cause, query)


_YEARLY = """(
    SELECT stock, 'return' AS what, age::VARCHAR AS part, return_year AS year, fish AS value
    FROM returns
    UNION ALL SELECT stock, quantity, age::VARCHAR, return_year, fish FROM abundances
    UNION ALL SELECT stock, 'escapement', NULL, return_year, spawners FROM escapements
        WHERE stream IS NULL
    UNION ALL SELECT stock, what, NULL, return_year, value FROM (
        UNPIVOT marine_survival ON survival, smolts, jacks, adults INTO NAME what VALUE value
    )
)"""
_IN_ORDER = "PARTITION BY stock, what, part ORDER BY year"
_NAME = "concat(replace(what, '_', ' '), ' at age ' || part)"

CHECKS = (
    Check(
        "annual_series",
        "Its figure for {}, {:,.10g} in {}, is far outside the rest of its record.",
        f"""SELECT stock, {_NAME}, value, year FROM (
                SELECT *, min(value) OVER rest AS lowest, max(value) OVER rest AS highest,
                    count(*) OVER rest AS years
                FROM {_YEARLY} WHERE value > 0
                WINDOW rest AS ({_IN_ORDER}
                    ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING EXCLUDE CURRENT ROW)
            )
            WHERE years >= 7 AND (value > 8 * highest OR value < lowest / 20)""",
    ),
    Check(
        "annual_series",
        "Its {} in {} equals a year, {:.0f}. Is it in the wrong column?",
        f"""SELECT stock, {_NAME}, year, value FROM {_YEARLY}
            WHERE value = year OR (what = 'jacks' AND value = year - 3)""",
    ),
    Check(
        "annual_series",
        "Its {} changes about {:,.0f}-fold from {} on. Has the unit changed?",
        f"""SELECT stock, {_NAME}, exp(max(jump)), arg_max(year, step) FROM (
                SELECT *, abs(ln(value / lag(value) OVER in_order)) AS step,
                    abs(ln(median(value) OVER earlier / median(value) OVER later)) AS jump,
                    count(*) OVER earlier AS before_it, count(*) OVER later AS after_it
                FROM {_YEARLY} WHERE value > 0
                WINDOW in_order AS ({_IN_ORDER}),
                    earlier AS ({_IN_ORDER} ROWS BETWEEN 5 PRECEDING AND 1 PRECEDING),
                    later AS ({_IN_ORDER} ROWS BETWEEN CURRENT ROW AND 4 FOLLOWING)
            )
            WHERE jump > ln(200) AND before_it >= 3 AND after_it >= 2 GROUP BY stock, what, part""",
    ),
    Check(
        "returns",
        "Its ages in {} add up to over 10% more or less than the total, so only the total is used.",
        """SELECT stock, list(return_year) FROM (
               SELECT stock, return_year, sum(fish) FILTER (age IS NULL) AS total,
                   sum(fish) FILTER (age NOT NULL) AS parts
               FROM returns GROUP BY ALL
           ) WHERE parts NOT BETWEEN 0.9 * total AND 1.1 * total GROUP BY ALL""",
    ),
    Check(
        "forecasts",
        "Its pre-season forecast is for {}, and the season of {} has begun. Load the later runs, "
        "or set `forecast_year`.",
        """SELECT stock, max(forecasts.year) AS ahead, max(seasons.year) AS begun FROM forecasts
           JOIN test_fishery_seasons AS seasons USING (stock) GROUP BY ALL HAVING ahead < begun""",
    ),
    Check(
        "marine_survival",
        "Its adults outnumber its smolts in {}, so they give no survival.",
        "SELECT stock, list(return_year) FROM marine_survival WHERE adults > smolts GROUP BY ALL",
    ),
    _unused_tags(
        "status = 'no release'",
        "their tag code or brood has no release. A stock that they belong to will read low.",
    ),
    _unused_tags(
        "status = 'overlapping'", "their rows overlap, and may count the same tags twice."
    ),
    _unused_tags(
        "status = 'no effort' AND coalesce(observed, estimated) > 0"
        " AND fishery IN (SELECT fishery FROM effort)",
        "a week of theirs has no effort. Give 0 in `effort` for a closed week.",
    ),
    Check(
        "tag_catches",
        "Tags from {} are not used in season: there is no effort under that name.",
        """SELECT stock, list(DISTINCT fishery) FROM followed ANTI JOIN effort USING (fishery)
           ANTI JOIN spatial_fits USING (stock)
           ANTI JOIN (FROM tag_recoveries WHERE is_psc) USING (stock) GROUP BY ALL""",
    ),
    _latest_weeks(
        "not reported",
        "{} has no tag count yet for week {} of {}. If it was sampled and had none, load a 0.",
    ),
    _latest_weeks(
        "zero",
        "{} has no row for week {} of {}, which counts as zero. If those tags are late, load an "
        "empty count.",
    ),
    Check(
        "tag_catches",
        "{} has effort but no tag count at all in {}. If those seasons had no tags, load zeros.",
        """SELECT stock, fishery, list(year) FROM (
               SELECT stock, fishery, year FROM followed WHERE NOT is_latest
               GROUP BY ALL HAVING bool_and(status = 'not reported')
           ) GROUP BY ALL""",
    ),
    Check(
        "tag_catches",
        "{} has weeks of observed tags alone and of expanded tags alone, and no sampling rate to "
        "join them. Give `sampled` in `effort`.",
        """SELECT stock, fishery FROM followed WHERE status = 'counted' GROUP BY ALL
           HAVING count(sampled) = 0 AND bool_or(observed IS NULL) AND bool_or(observed > 0)""",
    ),
    Check(
        "tag_catches",
        "Its tags are of age {}, which is not the setting `age`.",
        """SELECT stock, list(DISTINCT year - brood_year) FROM tag_catches
           ANTI JOIN followed USING (stock) WHERE status = 'counted' GROUP BY ALL""",
    ),
    Check(
        "tag_catches",
        "{} is not used: its effort is in more than one unit.",
        f"SELECT NULL, * FROM ({MIXED_UNITS})",
    ),
    Check(
        "tag_catches",
        "No warning can be given until `critical_survival` is set.",
        """SELECT DISTINCT stock FROM inseason_forecasts
           ANTI JOIN survival_warnings USING (stock, year) WHERE quantity = 'marine_survival'""",
    ),
    _unused_sets("cpue IS NULL AND catch > 0 AND NOT stray", "they have a catch but no effort."),
    Check(
        "test_fishery",
        "{} on {} is not used: that day lies alone and out of season. Is the date mistyped?",
        "SELECT DISTINCT stock, fishery, date FROM test_fishery_sets WHERE stray",
    ),
    _unused_sets(
        """cpue IS NOT NULL
           AND (stock, fishery, date) NOT IN (SELECT (stock, fishery, date) FROM daily_cpue)
           AND stock IN (SELECT stock FROM test_fishery
                         GROUP BY ALL HAVING count(DISTINCT fishery) > 1)""",
        "a season uses one fishery, which the setting `fishery` chooses.",
    ),
    Check(
        "test_fishery",
        "The seasons of {} miss too much of the run's peak to calibrate others.",
        """SELECT stock, list(year) FROM (
               FROM test_fishery_seasons QUALIFY year < max(year) OVER (PARTITION BY stock)
           ) WHERE NOT whole GROUP BY ALL""",
    ),
    Check(
        "test_fishery",
        "The season of {} has a break of {} days, so its forecasts rest partly on guesswork.",
        """SELECT stock, year, max(days) FROM (
               SELECT *, day - lag(day) OVER (PARTITION BY stock, year ORDER BY day) AS days
               FROM daily_cpue SEMI JOIN inseason_forecasts USING (stock, year)
               WHERE NOT interpolated
           ) GROUP BY ALL HAVING max(days) > 14""",
    ),
)
