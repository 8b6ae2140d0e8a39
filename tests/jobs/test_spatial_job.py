import pytest

from tests.samples import example_rows

STOCK = "Humptulips (simulated)"
SURVIVAL = "SELECT initial_survival FROM spatial_fits WHERE recommended ORDER BY year"


def test_the_example_recovers_the_printed_survivals(demo):
    assert [value for (value,) in demo.sql(SURVIVAL)] == pytest.approx(
        [0.0152, 0.0411, 0.0142], rel=0.1
    )
    assert demo.sql(
        "SELECT count(*), min(least(filtered, smoothed)) >= 0 FROM spatial_abundance"
    ) == [(3 * 16 * 11, True)]
    assert (
        demo.sql(
            "FROM spatial_catches JOIN effort USING (year, week)"
            " WHERE fishery = region AND effort = 0"
        )
        == []
    )
    shown = demo.run("spatial", "--stock", STOCK).out
    assert all(
        part in shown for part in ("crude survival", "Half the Canadian effort", "Sensitivity")
    )
    assert max(map(len, shown.splitlines())) <= 80


def test_zeros_may_be_left_out_once_the_season_is_over(demo):
    before = demo.sql(SURVIVAL)
    demo.run(
        "undo", demo.value("SELECT load_id FROM loads WHERE file LIKE '%simulated_recoveries%'")
    )
    rows = [
        ",".join(row.values())
        for row in example_rows("simulated_recoveries")
        if row["observed"] != "0"
    ]
    demo.load("\n".join(["stock,fishery,year,week,observed", *rows]))
    demo.run("refresh")
    assert demo.sql(SURVIVAL) == before


def test_a_parameter_that_does_not_exist_is_named(demo):
    demo.set(f'[stocks."{STOCK}".spatial]\nfixed = {{ speed = 1 }}')
    demo.run("refresh")
    assert 'has no parameter "speed"' in demo.value(
        "SELECT min(reason) FROM skipped_models WHERE model = 'spatial'"
    )


def test_a_small_study_finds_little_bias_in_survival(user):
    rows = user.run("simulate", "spatial", "--replicates", 4, "--format", "json").json()
    biases = [row["median_bias"] for row in rows if row["parameter"] == "initial_survival"]
    assert biases == pytest.approx([0] * 6, abs=0.1)
