import os
import subprocess
import sys
import zipfile

from hatchling.builders.wheel import WheelBuilder

from tests.samples import ROOT, blocks


def test_a_built_wheel_runs_the_demo_both_reports_and_the_python_page(
    tmp_path,
):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    script = f"""
import cli.main, forecasting, jobs, salmoncast, schemas, warehouse
for package in (cli, forecasting, jobs, salmoncast, schemas, warehouse):
    assert package.__file__.startswith({str(tmp_path)!r})
for command in ("demo", "report page.html", "report paper.docx --stock Toboggan"):
    try:
        cli.main.main(["-w", "example", *command.split()])
    except SystemExit as stop:
        assert not stop.code
""" + "".join(blocks(ROOT / "docs" / "python.md", "python"))
    printed = subprocess.check_output(
        [sys.executable, "-c", script],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
    )
    assert b"Babine Lake" in printed
    assert (tmp_path / "alder.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "site" / "salmoncast" / "py.typed").exists()
    assert b"vegaEmbed" in (tmp_path / "page.html").read_bytes()
    with zipfile.ZipFile(tmp_path / "paper.docx") as paper:
        assert b"Toboggan" in paper.read("word/document.xml")
        assert any(name.endswith(".png") for name in paper.namelist())
