"""A forecast in words, and the chance of exceeding any number."""

import re
from collections.abc import Iterator, Sequence

from jobs.reports.blocks import Block, Question, Record, Table, Text, capitalised, sentence
from schemas.results import QUANTILE_COLUMNS
from warehouse.caution_wording import cautions, is_estimate
from warehouse.interval import QUANTILES_NOTE, Interval
from warehouse.model_names import model_in_words
from warehouse.notice_wording import what_is_forecast
from warehouse.wording import WITHHELD_NOTE, amount, percent, with_interval, words

_LEVELS = {name: int(name[1:]) / 100 for name in QUANTILE_COLUMNS}
_OPENING_VERB = re.compile(r"(is|has|reaches|uses|leaves|counts|takes|rests) ")


def subject_of(forecast: Record) -> str:
    return what_is_forecast(forecast) if forecast.get("basis") else words(forecast["quantity"])


def method(forecast: Record) -> str:
    """Name the forecast's model, and give that model's cautions."""
    text = f"Model: {model_in_words(forecast['model'])}."
    if forecast["quantity"] == "run_size":
        return " ".join([text, *cautions(forecast)])
    if forecast["note"]:
        text += f" {note_in_words(forecast['note'])}"
    return text


def note_in_words(note: str) -> str:
    """Make a sentence of each clause of a note. Those that begin with a verb have no subject."""
    clauses = [f"it {each}" if _OPENING_VERB.match(each) else each for each in note.split("; ")]
    return " ".join(map(sentence, clauses))


def model_label(forecast: Record) -> str:
    name = capitalised(model_in_words(forecast["model"]))
    return f"{name} (recommended)" if forecast["recommended"] else name


def further_note(other: Record, recommended: Record) -> str:
    """Return what a model's note says that the recommended one's does not."""
    recommended_parts = (recommended["note"] or "").split("; ")
    parts = (other["note"] or "").split("; ")
    return "; ".join(part for part in parts if part not in recommended_parts)


def figures_of(forecast: Record, interval: Interval) -> tuple[str, str]:
    """Write the figure that is issued, and its interval. In season that figure is the median."""
    median, ends = with_interval(forecast, interval=interval)
    if forecast.get("point") is None:
        return median, ends
    return amount(forecast["point"], forecast["unit"]), ends


def with_its_interval(forecast: Record, interval: Interval) -> str:
    """Write "5.03M fish, with an 80% interval of 2.90M–8.70M"."""
    point, ends = figures_of(forecast, interval)
    if forecast["unit"] == "fish":
        point += " fish"
    return f"{point}, with {interval.with_article} of {ends}"


def lead(forecast: Record, interval: Interval) -> Text:
    return Text(f"{with_its_interval(forecast, interval)}.", "lead")


def chances(forecast: Record, known: Sequence[tuple[float, float]] = ()) -> Iterator[Block]:
    """Yield the question that a reader can put to a forecast, and a table of its quantiles.

    `known` are further values with their chances of a lower outcome, such as the goals.
    """
    unit = forecast["unit"]
    counted = 0 if is_estimate(forecast) else forecast.get("counted") or 0
    subject = f"{subject_of(forecast)} in {forecast['year']}"
    knots = [(forecast[name], level) for name, level in _LEVELS.items()]
    knots += [(value, below) for value, below in known if 0.01 < below < 0.99]
    example = amount(forecast["p75"], unit).removesuffix("%")
    yield Question(subject, unit == "proportion", sorted(knots), counted, example)

    inner_quantiles = list(_LEVELS)[1:-1]
    values = [forecast[name] for name in inner_quantiles]
    # Rounding must not put a value below what has been counted.
    if float(f"{values[0]:.3g}") < counted:
        figures = [f"{value:,.0f}" for value in values]
    else:
        figures = [amount(value, unit) for value in values]
    yield Table(
        f"The {subject} at each probability level",
        inner_quantiles,
        [figures],
        figures=range(len(figures)),
        note=QUANTILES_NOTE,
    )


def past_record(skill: Record, hindcasts: str, interval: Interval) -> Text:
    """Say how a model did. `hindcasts` says how many there were, as in "12 years of hindcasts"."""
    model = model_in_words(skill["model"])
    if skill["wis"] is None:
        return Text(f"The {model} has only {hindcasts}. {WITHHELD_NOTE}")
    missed = percent(skill["mape"]) or amount(skill["mad"], skill["unit"])
    # No coverage is kept for an interval wider than 90%.
    width = min(interval.percent, 90)
    return Text(
        f"In {hindcasts}, the {model} missed by {missed} on average, and "
        f"{percent(skill[f'coverage_{width}'])} of outcomes fell in its {width}% interval."
    )
