"""What is said of a weak, late or held run."""

from datetime import date, timedelta

import numpy as np
from scipy import stats

from forecasting.runsize.backtest import update
from forecasting.runsize.cpue import Season
from forecasting.runsize.daily_series import Sites, Source
from forecasting.runsize.model import LogNormal
from forecasting.series import Series
from jobs.runsize.unusual_seasons import expectation_notes, timing_caveats

DAYS = np.arange(1, 61)
LAST_DAY = """
    FROM inseason_forecasts WHERE recommended AND quantity = 'run_size' ORDER BY as_of DESC LIMIT 1
"""


def ordinary_run_counted_on(days):
    """Return the update of a run of 10,000 with usual timing, after six others of that size."""

    def season(year, mean_day, days):
        return Sites(year, {"Weir": Season(year, days, 10_000 * stats.norm.pdf(days, mean_day, 8))})

    years = np.arange(2019, 2025)
    mean_days = [28, 31, 30, 32, 29, 30]
    earlier = [season(year, day, DAYS) for year, day in zip(years.tolist(), mean_days, strict=True)]
    weir = Source("Weir", season(2025, 30, days), earlier, is_count=True)
    return update([weir], Series(years, np.full(6, 10_000.0)), LogNormal(10_000, 0.3), True)


def test_a_weak_count_is_set_against_what_was_expected_and_each_timing(user):
    user.take("05-*", "season")

    ((note, early, average, late),) = user.sql(
        f"SELECT note, p50_if_early, p50_if_average_timing, p50_if_late {LAST_DAY}"
    )

    assert "the count of 812 is 28% of what was expected by now" in note
    assert early < 3_003 < late
    assert abs(average / 3_003 - 1) < 0.1


def test_a_late_run_and_a_held_one_draw_warnings(user):
    user.take("07-*", "season")

    warnings = dict(user.sql("SELECT stock, message FROM caveats WHERE message LIKE 'In 2026 %'"))

    for stock in ("Late", "Held"):
        assert "the timing is far outside earlier seasons'" in warnings[stock]
        assert "against 13 July to 20 July" in warnings[stock]
    assert "the count has stalled" in warnings["Held"]
    assert "stalled" not in warnings["Late"]


def test_an_outage_in_an_ordinary_run_is_neither_weak_nor_a_stall():
    result = ordinary_run_counted_on(np.array([*range(1, 23), *range(33, 45)]))

    assert not any(expectation_notes(result))
    assert not any(timing_caveats(result, date(2025, 6, 1)))


def test_one_sheet_of_catch_and_escapement_keeps_them_apart_and_a_slip_is_queried(user):
    """The run is simulated: 3 fish are caught for each that escapes."""
    escaped = {
        date(year, 7, 1) + timedelta(day): round(2000 * stats.norm.pdf(day, 12, 4))
        for year in range(2022, 2026)
        for day in range(12 if year == 2025 else 25)
    }
    rows = "".join(f"{day},{3 * fish},{fish}\n" for day, fish in escaped.items())
    user.load(f"Date,Catch,Escapement\n{rows}", "--set", "stock=Alder")
    user.set("[stocks.Alder]\nescapement_goal = 1500")
    user.run("refresh")
    so_far = sum(fish for day, fish in escaped.items() if day.year == 2025)
    assert user.sql("SELECT caught, escaped FROM summary WHERE kind = 'in-season'") == [
        (3 * so_far, so_far)
    ]
    assert "mistyped" not in user.run("status").out

    slip = user.load("site,stock,date,fish\nEscapement,Alder,2025-07-07,6500")
    assert "date 2025-07-07, fish 65 → 6500" in slip.err
    user.run("refresh")
    assert user.sql("SELECT is_warning FROM caveats WHERE message LIKE '%6,500%mistyped%'") == [
        (True,)
    ]
