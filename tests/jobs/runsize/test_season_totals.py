"""One total for each season, in the record and in the forecast."""

import pytest

from tests.samples import CASES


def test_gaps_lumps_and_missed_ends_give_one_total_or_none(user):
    lines = ["site,stock,date,fish"]
    for number in ("08", "09", "10", "11"):
        (file,) = (CASES / "season").glob(f"{number}-*/daily_counts.csv")
        lines += file.read_text().replace("Tansy sockeye", f"Case {number}").splitlines()[1:]
    user.load("\n".join(lines))
    user.run("refresh")
    seasons = user.sql("SELECT stock, year, fish, whole FROM counted_seasons")
    record = {(stock, year): (fish, whole) for stock, year, fish, whole in seasons}
    last_forecast = dict(
        user.sql("""SELECT stock, arg_max(p50, as_of) FROM inseason_forecasts
            WHERE quantity = 'run_size' GROUP BY ALL""")
    )
    said = dict(user.sql("SELECT stock, string_agg(message) FROM advisories GROUP BY ALL"))

    assert record["Pulled", 2026] == (21_994, False)
    assert last_forecast["Pulled"] == pytest.approx(28_916, rel=0.1)
    assert record["Late", 2026] == (pytest.approx(28_435, rel=0.05), False)
    assert last_forecast["Late"] == pytest.approx(record["Late", 2026][0])
    assert all("has no total" in said[stock] for stock in ("Pulled", "Late"))
    assert not user.sql("FROM annual_series WHERE year = 2026")

    assert record["Case 09", 2024] == (pytest.approx(11_989), True)
    assert "lump" in said["Case 09"]
    assert 9_900 < record["Case 10", 2024][0] < 10_700
    assert "is estimated" in said["Case 10"]
    assert record["Case 11", 2025] == (pytest.approx(10_000, rel=0.01), True)
    assert last_forecast["Case 11"] == pytest.approx(record["Case 11", 2025][0])
