import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.samples import ROOT


def test_the_demo_runs_from_a_built_wheel_outside_the_checkout(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    script = f"""
import cli.main, forecasting, jobs, schemas, warehouse
for package in (cli, forecasting, jobs, schemas, warehouse):
    assert package.__file__.startswith({str(tmp_path)!r})
cli.main.main(["demo"])
"""
    printed = subprocess.check_output(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
    )
    assert b"Babine Lake" in printed
