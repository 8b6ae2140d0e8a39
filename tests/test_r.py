"""The R page, run by real R. `make test-r` installs that, and names it in RSCRIPT."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest

import salmoncast
from tests.samples import ROOT, blocks

pytestmark = pytest.mark.r

CHECKS = """
write.csv(ahead, "ahead.csv"); write.csv(summary, "summary.csv"); write.csv(past, "past.csv")
large <- data.frame(year = 2020:2023, fish = c(1e5, 2e5, 3e5, 2e5))
write.csv(forecast_salmon(large, "--stock", "Rivi\\u00e8re"), "large.csv", fileEncoding = "UTF-8")
stopifnot(inherits(try(suppressWarnings(forecast_salmon(returns[1:2, ]))), "try-error"))
"""


def test_the_r_page_forecasts_plots_and_reads_a_workspace(demo_workspace, tmp_path):
    shutil.copytree(demo_workspace, tmp_path / "salmoncast-demo")
    page = "".join(blocks(ROOT / "docs" / "r.md", "r"))
    (tmp_path / "page.R").write_text(f'pdf("plot.pdf")\n{page}{CHECKS}', encoding="utf-8")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "LC_ALL": "C.UTF-8"}
    subprocess.run([os.environ["RSCRIPT"], "page.R"], cwd=tmp_path, env=environment, check=True)

    def from_r(name):
        return pl.read_csv(tmp_path / f"{name}.csv", null_values="NA")

    fish = [900, 1200, 700, 1500, 1100, 800, 1300, 1000, None, 1400, 950, 1250, 1050]
    returns = pl.DataFrame({"year": range(2013, 2026), "fish": fish})
    ours = salmoncast.forecast(returns, escapement_goal=800).summary
    figures = ("year", "forecast", "low", "high", "surplus")
    assert from_r("ahead").select(figures).row(0) == pytest.approx(ours.select(figures).row(0))
    assert from_r("large").select("stock", "recent_mean").row(0) == ("Rivière", 200_000)
    demo = salmoncast.open(demo_workspace)
    for name, rows, column in (
        ("summary", demo.summary, "forecast"),
        ("past", demo.hindcasts.filter(stock="Area 6"), "p50"),
    ):
        assert sorted(from_r(name)[column]) == pytest.approx(sorted(rows[column]))
    assert b"/Count 1" in (tmp_path / "plot.pdf").read_bytes()
