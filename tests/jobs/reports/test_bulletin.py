"""The bulletin in a real browser."""

import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright
from scipy import stats

from tests.databases import ANALYST
from tests.samples import CASES, HOSTILE_NAMES, hostile_csv
from warehouse.wording import amount, span

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
pytestmark = pytest.mark.skipif(not BROWSER, reason="neither Chromium nor Chrome is on the PATH")
WEIR = "Weir sockeye (simulated)"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)


@pytest.fixture(scope="module")
def example(made_once, demo_workspace):
    """The example's bulletin."""
    report = "-w", str(demo_workspace), "report", "{root}/a.html", "--include-simulated"
    return made_once("bulletin", report, light=False) / "a.html"


@contextmanager
def opened(browser, file, address="", **options):
    """A page that is to raise no error, and ask for nothing but its own file."""
    page, faults = browser.new_page(**options), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda asked: asked.url == file.as_uri() or faults.append(asked.url))
    page.goto(file.as_uri() + address)
    yield page
    page.close()
    assert faults == []


def drawn(page, stock):
    expect(page.locator("article h1")).to_have_text(stock)
    expect(page.locator(".chart:not(:has(svg))")).to_have_count(0, timeout=30_000)


def visit(page, stock):
    page.evaluate("name => location.hash = 'stock=' + encodeURIComponent(name)", stock)
    drawn(page, stock)


def hovered(page, mark):
    mark.scroll_into_view_if_needed()
    box = mark.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)
    expect(page.locator("#vg-tooltip-element.visible")).to_be_visible()
    cells = page.locator("#vg-tooltip-element td").all_inner_texts()
    return dict(zip((key.rstrip(":") for key in cells[::2]), cells[1::2], strict=True))


def answer(page, typed, form=0):
    page.locator(".question input").nth(form).fill(typed)
    return page.locator(".question output").nth(form).inner_text()


def deviate(chance_above):
    """The ensemble's skewed t, on the log scale: equation 2 of its page."""
    t = stats.t.isf(chance_above, 6)
    return t - 0.15 * ((1 + t**2) ** 0.5 - 1)


def one(root, query):
    return ANALYST.open(root).execute(query).fetchone()


def test_a_stock_is_found_and_opened_by_keyboard_and_hovering_gives_its_numbers(
    browser, example, demo_workspace
):
    own = "stock = 'Area 6' AND quantity = 'total_return'"
    low, median, high = one(
        demo_workspace, f"SELECT p10, p50, p90 FROM forecasts WHERE {own} AND recommended"
    )
    (first,) = one(demo_workspace, f"SELECT arg_min(value, year) FROM annual_series WHERE {own}")
    with opened(browser, example) as page:
        page.locator("#search").focus()
        page.keyboard.type("coho AREA 6")
        (row,) = page.locator("#stocks tbody tr:visible").all()
        assert row.locator(".figure").all_inner_texts() == [
            f"{median:.0f}",
            span(low, high, "fish"),
        ]
        page.keyboard.press("Enter")
        drawn(page, "Area 6")
        expect(page.locator("article h1")).to_be_focused()
        record = page.locator("figure").first
        shown = hovered(page, record.locator('.mark-symbol.role-mark path[fill="#D55E00"]').first)
        assert shown == {
            "Return year": "2000",
            "Forecast": amount(median, "fish"),
            "80% interval from": amount(low, "fish"),
            "80% interval to": amount(high, "fish"),
        }
        shown = hovered(page, record.locator('.mark-symbol.role-mark path[fill="#1a1a1a"]').first)
        assert shown == {"Return year": "1950", "Observed": f"{first:,.0f}"}
        record.locator("summary").press("Enter")
        expect(record.locator("tbody tr").first).to_have_text(f"1950{first:,.0f}")
        page.go_back()
        expect(page.locator("#search")).to_be_focused()
        expect(page.locator("#stocks tbody tr:visible")).to_have_count(1)


def test_the_table_sorts_by_value_and_not_by_text(browser, example, demo_workspace):
    (largest,) = one(demo_workspace, "SELECT arg_max(stock, p50) FROM forecasts WHERE recommended")
    with opened(browser, example) as page:
        for _ in range(2):
            page.get_by_role("button", name="Forecast").press("Enter")
        values = page.locator("#stocks .median").evaluate_all(
            "all => all.map(e => +e.dataset.value)"
        )
        assert values == sorted(values, reverse=True)
        expect(page.locator("#stocks tbody a").first).to_have_text(largest)


def test_a_typed_goal_gets_the_chance_that_the_tables_give(browser, example, demo_workspace):
    last = f"WHERE stock = '{WEIR}' AND recommended ORDER BY as_of DESC"
    goal, chance = one(demo_workspace, f"SELECT fish, prob_above FROM goal_chances {last}, fish")
    (counted,) = one(demo_workspace, f"SELECT counted FROM inseason_forecasts {last}")
    below, critical = one(
        demo_workspace,
        """SELECT prob_critical, critical_survival FROM survival_warnings
           WHERE stock = 'Toboggan' AND recommended ORDER BY as_of DESC""",
    )
    median, high = one(
        demo_workspace, "SELECT p50, p90 FROM forecasts WHERE stock = 'Area 3' AND recommended"
    )
    with opened(browser, example, "#stock=Weir%20sockeye%20(simulated)") as page:
        drawn(page, WEIR)
        for typed in (f"{goal:,.0f}", f"{goal:.0f}", f"{goal / 1000:g}k", f"{goal / 1000:g} 000"):
            assert answer(page, typed) == f"About {chance:.0%}"
        assert answer(page, f"{counted - 1:.0f}").startswith("100%")
        assert answer(page, "1.5M") == "Under 1%"
        assert all(
            answer(page, typed).startswith("Type a") for typed in ("-5", "20,00", "many", ".")
        )
        visit(page, "Toboggan")
        assert answer(page, f"{100 * critical}%") == f"About {1 - below:.0%}"
        visit(page, "Area 3")
        for above in (0.97, 0.83, 0.6, 0.35, 0.18, 0.03):
            fish = median * (high / median) ** (deviate(above) / deviate(0.1))
            said = int(re.search(r"\d+", answer(page, f"{fish:.0f}"))[0])
            assert said == pytest.approx(100 * above, abs=1)


def test_every_kind_of_chart_is_drawn_with_its_axes_and_fits_a_phone(
    browser, example, user, tmp_path
):
    user.run("import", *sorted((CASES / "advice" / "06-effort-unit-control").glob("*.csv")))
    user.run("refresh")
    user.run("report", tmp_path / "tags.html")
    charts = {}
    for file, stocks in {
        example: (WEIR, "Area 6", "Humptulips (simulated)", "Lachmach"),
        tmp_path / "tags.html": ("Coho",),
    }.items():
        with opened(browser, file, viewport={"width": 375, "height": 700}) as page:
            assert page.evaluate("document.documentElement.scrollWidth") == 375
            for stock in stocks:
                visit(page, stock)
                assert page.evaluate("document.documentElement.scrollWidth") == 375
                captions, pictures = (
                    page.locator(s).all_text_contents() for s in ("figcaption", ".chart")
                )
                charts |= {
                    f"{stock}: {c}": text for c, text in zip(captions, pictures, strict=True)
                }
    for caption, label in {
        "season against earlier ones": "Fish counted so far",
        "forecast by day": "Run size (fish)",
        "by day from the peak": "Error of the forecast",
        "Coho: The 2025 forecast by week": "Marine survival",
        "chance of a critical year": "Data to statistical week",
        "Expected costs": "Of not warning",
        "Tags found": "Fitted",
        "Residuals of the tags": "Pearson residual",
        "The record": "Return year",
        "Hindcasts against outcomes": "Our hindcast",
        "The fit of the Ricker": "ln(recruits per spawner)",
        "Stock and recruitment": "Spawners (fish)",
        "escapement below": "Added exploitation rate",
        "Catchability by week": "Catchability (per",
        "under each plan": "Half the Canadian",
        "The largest catches": "SW Vanc Is",
        "hindcasts of the total catch": "Recent catch per effort",
        "Fitted harvest rates": "Scaled effort",
        "Expected movement": "Miles toward home",
        "Abundance by region": "Tagged fish alive",
        "Residuals in 1987": "less those fitted",
    }.items():
        assert any(caption in name and label in text for name, text in charts.items()), caption
    # Lachmach's season is one count, and its sibling regression has one point.
    assert not [name for name in charts if re.match("Lachmach: .*(by week|of the sibling)", name)]


def test_the_stocks_survivals_have_a_view_of_their_own(browser, example):
    with opened(browser, example) as page:
        page.get_by_role("link", name="Marine survival of the stocks together").click()
        drawn(page, "Marine survival of the stocks together")
        expect(page.locator("figure", has_text="Northern BC")).to_contain_text("Fort Babine")
        page.get_by_role("link", name="All stocks").click()
        expect(page.locator("#stocks")).to_be_visible()


def test_the_headlines_read_without_scripts(browser, example, demo_workspace):
    (count,) = one(demo_workspace, "SELECT count(*) FROM forecasts WHERE recommended")
    with opened(browser, example, java_script_enabled=False) as page:
        assert page.locator("#stocks .when:visible", has_text="Pre-season").count() == count
        expect(page.locator("#stocks tr", has_text="Fraser chum").first).to_contain_text(
            "goal of 800,000"
        )
        expect(page.locator("#search")).to_be_hidden()


def test_hostile_names_stay_text_in_the_page_and_its_charts(browser, user, tmp_path):
    user.load(hostile_csv("stock,year,fish,region", "{name},{year},{fish},{name}"))
    user.load(hostile_csv("stock,year,source,forecast", "{name},{year},{name},1000"))
    user.run("refresh")
    user.run("report", tmp_path / "a.html")
    with opened(browser, tmp_path / "a.html") as page:
        for name in HOSTILE_NAMES:
            page.locator("#stocks").get_by_role("link", name=name, exact=True).click()
            drawn(page, name)
            hindcasts = page.locator("figure", has_text="Hindcasts")
            mark = hindcasts.locator('.mark-symbol.role-mark path[fill="#1a1a1a"]').first
            assert hovered(page, mark)[f"By {name}"] == "1,000"
            assert page.locator("img, b").count() == 0
            page.get_by_role("link", name="All stocks").click()
        page.evaluate("location.hash = 'stock=<b>Nobody'")
        expect(page.locator("#unknown")).to_contain_text("no stock called <b>Nobody")
