"""Years that are unlike any before them. The cases' right results are their simulated truths."""

import pytest

from tests.samples import FISH, returns_csv

RECOMMENDED = """SELECT stock, {'low': p05, 'median': p50, 'high': p95, 'note': note, 'year': year}
                 FROM forecasts WHERE recommended AND quantity = 'total_return'"""


def forecasts(user, case):
    user.take(case, "bad-years")
    return dict(user.sql(RECOMMENDED))


def warnings(user):
    query = "SELECT stock, string_agg(message, ' ') FROM caveats WHERE is_warning GROUP BY stock"
    return dict(user.sql(query))


def test_a_failed_brood_bounds_its_return_and_heads_the_report(user):
    found = forecasts(user, "01-*")
    records = dict(user.sql("SELECT stock, max(recruits_per_spawner) FROM brood_table GROUP BY 1"))
    assert found.keys() == warnings(user).keys() == {"Slide coho", "Slide pink", "Poor year coho"}
    for stock, forecast in found.items():
        assert forecast["low"] < 3900 < forecast["high"]
        assert forecast["median"] < 2 * records[stock] * 1200
    assert "Spawners of 2024: 1,200, against 9,970 to 38,800" in warnings(user)["Slide coho"]
    risk = """SELECT prob_below FROM harvest_risk WHERE stock = 'Slide coho'
              AND reference_point = 'limit' AND added_exploitation_rate = 0"""
    assert user.value(risk) > 0.5
    assert "So few parents" in " ".join(user.run("forecast", "--stock", "Slide coho").out.split())
    user.run("report", "--final")
    assert "So few parents" in (user.root / "exports" / "bulletin.html").read_text("utf-8")


def test_each_age_follows_its_own_broods_release(user):
    found = forecasts(user, "02-*")
    assert found["Totals"]["median"] == pytest.approx(9070, rel=0.2)
    assert found["Aged"]["median"] == pytest.approx(3240, rel=0.2)
    assert all("smolts for 2027: 100,000, against 2.00M" in f["note"] for f in found.values())
    by_age = "SELECT age, fish FROM age_forecasts WHERE stock = 'Aged' AND recommended"
    usual = "SELECT age, median(fish) FROM returns WHERE stock = 'Aged' GROUP BY age"
    left = {age: fish / dict(user.sql(usual))[age] for age, fish in user.sql(by_age)}
    assert left[3] < 0.1 < 0.5 < left[4]


def test_a_release_scales_only_the_hatcherys_part(user):
    mixed = forecasts(user, "03-*")["Mixed"]
    assert mixed["median"] == pytest.approx(9500, rel=0.1)
    assert "59% of its usual fish are not from those smolts" in mixed["note"]


def test_a_short_cycle_is_not_averaged_across_its_lines(user):
    found = forecasts(user, "10-*")
    assert found["Pink weak"]["median"] == pytest.approx(5300, rel=0.15)
    assert found["Pink dominant"]["median"] == pytest.approx(840_000, rel=0.4)
    assert all(f["median"] < 10_000 for stock, f in found.items() if "weak" in stock)


def test_the_ages_that_were_counted_serve_as_siblings(user):
    partial = forecasts(user, "11-*")["No jacks"]
    assert partial["median"] == pytest.approx(3130, rel=0.15)
    user.set("")
    user.run("refresh")
    assert dict(user.sql(RECOMMENDED))["No jacks"] == partial


def test_record_jacks_widen_the_interval_and_are_warned_of(user):
    found = forecasts(user, "12-*")
    record, control = (found[s]["high"] / found[s]["low"] for s in ("Record", "Control"))
    assert record > 1.5 * control
    assert warnings(user).keys() == {"Record"}
    assert "Age 2 fish of 2026: 8,160, against 169 to 2,630" in warnings(user)["Record"]


def test_a_covariate_beyond_its_record_is_warned_of_under_any_rule(user):
    link = 'stocks.Alder.covariates = [{ covariate = "Heat", quantity = "total_return" }]'
    user.set(f'rule = "best_naive"\n{link}')
    heat = [10 + year % 3 for year in range(len(FISH))] + [16]
    user.load(returns_csv())
    user.load(
        "covariate,year,value\n" + "".join(f"Heat,{1999 + n},{x}\n" for n, x in enumerate(heat))
    )
    user.run("refresh")
    assert "Covariate heat: 16, against 10 to 12 in earlier years" in warnings(user)["Alder"]
    assert "too little allowance" in warnings(user)["Alder"]


def test_failed_jacks_are_warned_of_where_fish_per_smolt_are_forecast(user):
    """The stock has no survival of its own, whose forecast would carry the warning."""
    jacks = [400 + 50 * (year % 3) for year in range(len(FISH))] + [20]
    user.load(returns_csv())
    user.load(
        "stock,return_year,smolts,jacks\n"
        + "".join(f"Alder,{2000 + n},100000,{count}\n" for n, count in enumerate(jacks))
    )
    user.run("refresh")
    [(model, note)] = user.sql("SELECT model, note FROM forecasts WHERE recommended")
    assert model == "smolts"
    assert "reaches beyond the record (jacks" in note
    assert "per smolt: 0.02%, against 0.40% to 0.50%" in warnings(user)["Alder"]
