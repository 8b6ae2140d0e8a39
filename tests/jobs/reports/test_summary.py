"""The first screen: what is warned of, what has changed, and which goals are at risk."""

import html
import re

from tests.samples import FISH, ROOT, returns_csv
from warehouse.wording import amount


def panels(user, *options):
    user.run("report", *options)
    page = (user.root / "exports" / "bulletin.html").read_text(encoding="utf-8")
    texts = re.findall(r'(?s)<section class="panel.*?</section>', page)
    return [" ".join(html.unescape(re.sub("<.*?>", "", text)).split()) for text in texts]


def test_changes_are_told_since_the_last_issue_that_its_readers_saw(user):
    def correct(fish):
        user.load(f"stock,year,fish\nAlder,2011,{fish}")
        user.run("refresh")
        return amount(
            user.value("SELECT mean FROM forecasts WHERE recommended AND stock = 'Alder'"), "fish"
        )

    user.set('point = "mean"')
    user.load(returns_csv() + returns_csv("Birch").split("\n", 1)[1])
    first = correct(1250)
    assert "no earlier issue" in panels(user, "--final")[1]
    second = correct(2500)
    user.run("export")
    assert f"up from {first} to {second}" in panels(user)[1]
    third = correct(2000)
    for _ in range(2):
        changes = panels(user)[1]
        assert (
            f"Alder: The pre-season forecast of 2012 total return is down from {second} to {third}"
            in changes
        )
        assert "Birch" not in changes
    for options in (["--since", 1], ["--final"]):
        assert f"up from {first} to {third}" in panels(user, *options)[1]
    assert "no run 9" in user.run("report", "--since", 9, expect=1).err
    user.load("stock,year,fish\nBirch,2012,900")
    user.run("refresh")
    assert re.search(
        "Birch: New pre-season forecast of 2013 total return: [0-9,]+[.]$", panels(user)[1]
    )


def test_a_new_warning_heads_the_page(user):
    user.load(returns_csv())
    user.run("refresh")
    assert panels(user)[0] == "Warnings No warnings."
    user.take("06-effort-unit-control")
    warnings, changes, _ = panels(user)
    assert "Coho: WARNING in 2025 week 29" in warnings
    assert re.match(
        r"Changes since the draft of .{10,11} Coho: [^:]*: [\d.]+%\. A warning now stands", changes
    )


def test_only_a_goal_that_may_well_be_missed_is_at_risk(user):
    user.load(returns_csv() + returns_csv("Young", FISH[:1]).split("\n", 1)[1])
    goals = "spawners = { low = 100, high = 900 }"
    user.set(f"[stocks.Alder]\nexploitation_rate = 0.3\nreference_points = {{ {goals} }}")
    user.run("refresh")
    below = user.value("SELECT max(prob_below) FROM harvest_risk WHERE added_exploitation_rate = 0")
    assert panels(user)[2] == (
        f"Goals at risk Alder: {below:.0%} chance of fewer than 900 spawners in 2012 (high), "
        "at an exploitation rate of 30%."
    )
    assert "No forecast: " in (user.root / "exports" / "bulletin.html").read_text(encoding="utf-8")


def test_a_seasons_goal_is_at_risk_and_the_top_of_its_range_is_not(user):
    user.run("import", ROOT / "warehouse" / "example" / "23_simulated_weir.csv")
    goals = "goals = { a = 9000, b = 25000, upper = 45000 }"
    user.set(f'[stocks."Weir sockeye (simulated)".in_season]\n{goals}')
    user.run("refresh")
    above = user.value("SELECT arg_max(prob_above, as_of) FROM goal_chances WHERE goal = 'b'")
    assert panels(user, "--include-simulated")[2].endswith(
        f"risk Weir sockeye (simulated): {1 - above:.0%} chance that the 2000 final count falls "
        "short of 25,000 (b)."
    )
