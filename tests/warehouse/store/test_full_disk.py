"""Writes that fail for want of room. benchmarks/full_disk.py tries each write of each command."""

import errno
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

from benchmarks import full_disk
from tests.conftest import User
from tests.samples import ROOT, returns_csv
from warehouse.errors import UserError
from warehouse.full_disk import lack_of_room

resource = pytest.importorskip("resource", reason="Windows sets no limit on a file's size")
needs_a_compiler = pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler"
)
AGAIN = "Make room, and run the command again."
TOO_LARGE = f"Could not finish: a file would be larger than the disk or the system allows. {AGAIN}"
# Each library writes to a full disk, and the cause that is found in its error is printed.
WRITERS = """
import ctypes, os, sys, tempfile, zipfile
import duckdb, polars, pyarrow.parquet, xlsxwriter
from warehouse.full_disk import lack_of_room

disk = sys.argv[1]
rows = polars.DataFrame({"fish": range(1000)})
os.chdir(disk)
tempfile._candidate_tempdir_list = lambda: [disk]
ctypes.CDLL(None).fill_at(disk.encode(), ctypes.c_long(2), -1)
for write in (
    lambda: rows.write_csv(f"{disk}/a.csv"),
    lambda: rows.write_parquet(f"{disk}/b.parquet"),
    lambda: pyarrow.parquet.write_table(rows.to_arrow(), f"{disk}/c.parquet"),
    lambda: duckdb.connect(f"{disk}/d.duckdb").execute("CREATE TABLE t AS FROM range(9)"),
    lambda: xlsxwriter.Workbook(f"{disk}/e.xlsx", {"in_memory": True}).close(),
    lambda: zipfile.ZipFile(f"{disk}/f.zip", "w").close(),
    tempfile.mkdtemp,
):
    try:
        write()
    except Exception as error:
        print(lack_of_room(error))
"""


@pytest.fixture
def alder(made_once, tmp_path, capsys):
    (file := tmp_path / "returns.csv").write_text(returns_csv())
    root = made_once("alder", ["init"], ["import", str(file)], ["refresh"], ["export"], light=False)
    return User(shutil.copytree(root, tmp_path / "workspace"), capsys)


@contextmanager
def files_of_at_most(size):
    """Have the system refuse any write beyond this size, whichever library makes it."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)  # Python would keep a cut-off file.
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def issued(user):
    files = [*(user.root / "exports").rglob("*"), user.root / "store" / "issues.jsonl"]
    return {file: file.is_file() and file.read_bytes() for file in files}


@pytest.mark.parametrize(
    "command",
    [
        "export new",
        "export new --format xlsx",
        "export new --format parquet",
        "export new --hubverse",
        "report bulletin.html",
        "report forecast.docx",
        "backup new.zip",
    ],
)
def test_a_write_that_fails_is_told_in_a_line_and_leaves_nothing(alder, command, monkeypatch):
    monkeypatch.chdir(alder.root / "exports")
    (alder.root / "exports" / "bulletin.html").write_text("Yesterday's")
    before = issued(alder)
    with files_of_at_most(1000):
        failed = alder.run(*command.split(), expect=1)
    assert (failed.out, failed.err.splitlines()) == ("", [TOO_LARGE])
    assert issued(alder) == before


def test_nothing_is_issued_that_the_log_of_issues_has_no_room_for(alder):
    log = alder.root / "store" / "issues.jsonl"
    log.write_bytes(log.read_bytes() * 1000)
    before = issued(alder)
    with files_of_at_most(log.stat().st_size + 20):
        assert alder.run("export", expect=1).err.splitlines() == [TOO_LARGE]
    assert issued(alder) == before


@pytest.mark.parametrize("way", ["import", "inbox", "source"])
def test_a_file_is_not_blamed_for_a_full_disk_and_loads_once_there_is_room(alder, way):
    file = alder.root / ("inbox/new.csv" if way == "inbox" else "new.csv")
    file.write_text(returns_csv("Birch" * 10))
    if way == "source":
        alder.set('[[sources]]\nname = "weir"\nurl = "new.csv"')
    command = ["import", file] if way == "import" else ["refresh"]
    with files_of_at_most(500):
        assert alder.run(*command, expect=1).err.splitlines() == [TOO_LARGE]
    alder.run(*command)
    assert alder.value("SELECT count(*) FROM returns_history") == 24


def test_the_check_fails_after_a_refresh_that_could_not_write_a_byte(alder):
    (alder.root / "inbox" / "new.csv").write_text(returns_csv("Birch"))
    with files_of_at_most(0):
        assert alder.run("refresh", expect=1).err.splitlines() == [TOO_LARGE]
        check = alder.run("status", "--check", expect=1)
    assert (check.out + check.err).strip()
    assert "OK" not in check.out


@pytest.mark.parametrize("messages", [subprocess.PIPE, subprocess.STDOUT])
def test_a_check_whose_own_output_cannot_be_written_fails(alder, tmp_path, messages):
    program = [sys.executable, "-B", "-c", "from cli.main import main; main()"]
    with (tmp_path / "check.txt").open("w") as output:
        check = subprocess.run(
            [*program, "-w", alder.root, "status", "--check"],
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
            cwd=ROOT,
            stdout=output,
            stderr=messages,
            text=True,
        )
    assert check.returncode == 1
    assert check.stderr == (f"{TOO_LARGE}\n" if messages == subprocess.PIPE else None)


@needs_a_compiler
def test_a_full_disk_is_known_in_the_error_of_each_library(tmp_path):
    (disk := tmp_path.resolve() / "disk").mkdir()
    environment = {**os.environ, "PYTHONPATH": ROOT, "LD_PRELOAD": full_disk.compiled(tmp_path)}
    causes = subprocess.run(
        [sys.executable, "-c", WRITERS, disk], env=environment, capture_output=True, text=True
    )
    assert [line[:16] for line in causes.stdout.splitlines()] == ["the disk is full"] * 7


def test_other_errors_and_words_quoted_from_a_file_are_not_taken_for_a_full_disk():
    assert lack_of_room(OSError(errno.EACCES, "Permission denied")) is None
    assert lack_of_room(UserError('line 2: "No space left on device" is not a number')) is None


@pytest.mark.long
@needs_a_compiler
def test_no_promise_is_broken_at_any_write():
    subprocess.run([sys.executable, "-m", "benchmarks.full_disk"], cwd=ROOT, check=True)
