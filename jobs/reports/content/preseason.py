"""A stock's sections on its pre-season forecasts, and on its spawners."""

from collections.abc import Iterator, Sequence
from operator import itemgetter

from jobs.reports.blocks import (
    Block,
    Chart,
    Record,
    Section,
    Table,
    Text,
    listed,
    section,
    sentence,
)
from jobs.reports.charts import preseason as charts
from jobs.reports.content import ages
from jobs.reports.content.chances import (
    chances,
    figures_of,
    further_note,
    lead,
    model_label,
    note_in_words,
    past_record,
    with_its_interval,
)
from jobs.reports.content.fits import fits
from jobs.reports.findings import Findings, where
from warehouse import outlook_wording, wording
from warehouse.model_names import model_in_words
from warehouse.reason_wording import REASON_HEADINGS, reason_sentences, reason_table
from warehouse.wording import amount, percent, ratio, words

_COLUMN_NOTES = {
    "weight": "The weight is in the ensemble.",
    "wis": "The score is the weighted interval score of those years' hindcasts; lower is better.",
}
OUTSIDE_COLUMNS = ("Source", "Years", "Their error", "Our error", "Combined", "We were closer")
OUTSIDE_NOTE = (
    f"The error is the mean absolute log of forecast over outcome. {wording.OUTSIDE_CAVEAT} "
    f"{wording.WITHHELD_NOTE}"
)


def sections(stock: Findings, is_audit: bool) -> Iterator[Section]:
    """Yield the sections. An audit leaves out what the stock's page in the document has."""
    for forecast in stock.recommended:
        quantity = forecast["quantity"]
        models = where(stock.forecasts, quantity=quantity)
        title = f"{words(quantity).capitalize()} in {forecast['year']}, before the season"
        yield from section(title, _forecast(stock, forecast, is_audit))
        yield from section("Each model", _models(stock, models), 2)
        yield from section("Past performance", _performance(stock, forecast), 2)
        yield from section("Fits", fits(stock, quantity, models_in_use(models)), 2)
    yield from section("Spawners and harvest", _spawners(stock))


def models_in_use(forecasts: Sequence[Record]) -> list[str]:
    """Name one series' recommended model, and the ensemble and its members if it rests on them."""
    recommended = [r["model"] for r in forecasts if r["recommended"]]
    if "ensemble" not in recommended and "combined" not in recommended:
        return recommended
    return [
        r["model"] for r in forecasts if r["recommended"] or r["weight"] or r["model"] == "ensemble"
    ]


def overtaken(stock: Findings, forecast: Record) -> str | None:
    """Say what has overtaken a pre-season forecast, if anything has."""
    if forecast["lapsed"]:
        return "Lapsed: a later season has begun"
    for update in where(stock.latest_updates, year=forecast["year"]):
        basis = "total_return" if update["basis"] == "count" else update["basis"]
        if forecast["quantity"] in (update["quantity"], basis):
            median, _ = wording.with_interval(update)
            return f"Updated in season, to {median}"
    return None


def outside_row(r: Record) -> tuple[str, ...]:
    errors = map(ratio, (r["error"], r["our_error"], r["combined_error"]))
    years = f"{r['first_year']}–{r['last_year']}"
    return r["source"], years, *errors, f"{r['years_we_were_closer']} of {r['n']}"


def _forecast(stock: Findings, forecast: Record, is_audit: bool) -> Iterator[Block | None]:
    yield lead(forecast, stock.interval)
    if not is_audit:
        yield from standing(stock, forecast)
        yield from basis(stock, forecast)
    if not (is_audit and forecast is stock.recommended[0]):
        yield record_chart(stock, forecast)
    yield from chances(forecast)
    yield ages.table_of_one(stock, forecast)
    if not is_audit:
        yield comparison_table(forecast)
        yield from reasons(stock, forecast)


def standing(stock: Findings, forecast: Record) -> Iterator[Text]:
    """Yield how the forecast compares with earlier years, its main ages, and its surplus."""
    if later := overtaken(stock, forecast):
        yield Text(f"{later}. The figures that follow are from before the season.", "caveat")
    subject = "The pre-season forecast" if later else "That"
    if text := f"{_comparisons(forecast, subject)} {ages.main_ages(stock, forecast)}".strip():
        yield Text(text)
    ends = where(stock.surplus, quantity=forecast["quantity"])
    if ends and not forecast["lapsed"]:
        yield Text(outlook_wording.surplus_sentences(ends, stock.interval))


def _comparisons(forecast: Record, subject: str) -> str:
    """Set the forecast against the means. The last year is left to the reasons."""
    clauses = [
        f"{outlook_wording.difference(forecast['point'], each.value)} {each.phrase} "
        f"({amount(each.value, forecast['unit'])})"
        for each in outlook_wording.comparisons(forecast)
        if each.kind != "last"
    ]
    return f"{subject} is {listed(clauses)}." if clauses else ""


def comparison_table(forecast: Record) -> Table:
    return Table(
        f"The {words(forecast['quantity'])} beside earlier years",
        outlook_wording.COMPARISON_HEADINGS,
        outlook_wording.comparison_rows(forecast),
        figures=(2, 3),
    )


def basis(stock: Findings, forecast: Record) -> Iterator[Text]:
    """Yield the model, its cautions and the analyst's judgements, and what others forecast."""
    sentences = [_model(stock, forecast)]
    if forecast["note"]:
        sentences.append(note_in_words(forecast["note"]))
    for r in where(stock.outside, quantity=forecast["quantity"], year=forecast["year"]):
        sentences.append(f"{r['source']} forecasts {amount(r['forecast'], forecast['unit'])}.")
    yield Text(" ".join(sentences))


def _model(stock: Findings, forecast: Record) -> str:
    if forecast["model"] == "sum_of_parts" and stock.parts:
        return f"The forecast is the sum of {listed(stock.parts)}."
    text = f"Model: {model_in_words(forecast['model'])}"
    members = [r for r in where(stock.forecasts, quantity=forecast["quantity"]) if r["weight"]]
    if forecast["model"] == "ensemble" and members:
        heaviest = max(members, key=itemgetter("weight"))
        text += (
            f", with {percent(heaviest['weight'])} of its weight on the "
            f"{model_in_words(heaviest['model'])}"
        )
    return f"{text}."


def record_chart(stock: Findings, forecast: Record) -> Chart | None:
    quantity = forecast["quantity"]
    goals = [r["goal"] for r in where(stock.surplus, quantity=quantity)]
    return charts.record(where(stock.record, quantity=quantity), forecast, stock.interval, goals)


def hindcast_chart(stock: Findings, forecast: Record) -> Chart | None:
    past = where(stock.hindcasts, quantity=forecast["quantity"])
    outside = where(stock.outside, quantity=forecast["quantity"])
    return charts.hindcasts(past, outside, forecast, stock.interval)


def reasons(stock: Findings, forecast: Record) -> Iterator[Block]:
    """Yield why the forecast differs from the last year. A single reason needs no table."""
    rows = where(stock.reasons, quantity=forecast["quantity"])
    if not rows:
        return
    yield Text(" ".join(reason_sentences(rows)))
    lines = reason_table(rows)
    if len(lines) > 1:
        caption = f"What moves the {words(forecast['quantity'])} from {rows[0]['last_year']}"
        yield Table(caption, REASON_HEADINGS, lines, figures=range(1, len(REASON_HEADINGS)))


def _models(stock: Findings, models: list[Record]) -> Iterator[Block]:
    quantity = models[0]["quantity"]
    rows = [
        (
            model_label(r),
            *figures_of(r, stock.interval),
            percent(r["weight"]),
            ratio(r["wis"]),
            str(r["n"] or ""),
            further_note(r, models[0]),
        )
        for r in models
    ]
    notes = [note for column, note in _COLUMN_NOTES.items() if any(r[column] for r in models)]
    if any(r["n"] and r["wis"] is None for r in models):
        notes.append(wording.WITHHELD_NOTE)
    yield Table(
        f"Each model's forecast of {words(quantity)}",
        ("Model", "Forecast", stock.interval.label, "Weight", "Score", "Years", "Note"),
        rows,
        figures=range(1, 6),
        note=" ".join(notes),
    )
    yield Table(
        "The sibling forecasts by age",
        ("Model", "Age", "Forecast", stock.interval.label),
        [
            (model_label(r), str(r["age"]), *wording.with_interval(r, interval=stock.interval))
            for r in sorted(where(stock.ages, quantity=quantity), key=itemgetter("model"))
            # The recommended ages have a table of their own, unless an earlier release made them.
            if not r["recommended"] or r["fish"] is None
        ],
        figures=range(1, 4),
        note=wording.AGES_NOTE,
    )
    yield from skipped(where(stock.skipped, quantity=quantity, in_season=False))


def skipped(rows: list[Record]) -> Iterator[Text]:
    if rows:
        yield Text(" ".join(map(why_skipped, rows)), "small")


def why_skipped(row: Record) -> str:
    return sentence(f"No forecast by the {model_in_words(row['model'])}: {row['reason']}")


def _performance(stock: Findings, forecast: Record) -> Iterator[Block | None]:
    quantity = forecast["quantity"]
    if forecast["n"]:
        years = wording.counted(forecast["n"], "year")
        yield past_record(forecast, f"{years} of hindcasts", stock.interval)
    yield hindcast_chart(stock, forecast)
    yield Table(
        "Against other people's forecasts",
        OUTSIDE_COLUMNS,
        list(map(outside_row, where(stock.outside_skill, quantity=quantity))),
        figures=range(2, 6),
        note=OUTSIDE_NOTE,
    )


def _spawners(stock: Findings) -> Iterator[Block | None]:
    for r in stock.escapement:
        text = (
            f"At an exploitation rate of {wording.assumed_rate(r)}, the escapement in "
            f"{r['year']} would be {with_its_interval(r, stock.interval)}."
        )
        if share := wording.share_of_s_max(r, stock.interval.low, stock.interval.high):
            text += f" That is {share}."
        yield Text(text)
        if r["note"] and not stock.risks:
            yield Text(sentence(r["note"]), "caveat")
    for r in stock.reference_points:
        yield Text(wording.reference_points(r, stock.interval.low, stock.interval.high))
        if r["caution"]:
            yield Text(wording.doubt_of_reference_points(r), "caveat")
        complete = [brood for brood in stock.broods if brood["recruits"] is not None]
        yield charts.stock_and_recruits(complete, r)
    if stock.risks:
        yield charts.harvest_risk(stock.risks)
        if note := stock.risks[0]["note"]:
            yield Text(sentence(note), "caveat")
