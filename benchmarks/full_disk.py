"""Fill the disk at each write of each command that writes, and see what is said and what survives.

The libraries write natively, so the disk is simulated below them, by full_disk.c. That needs Linux
and a C compiler. Of a run of writes to one file, the first, the middle and the last are tried, or
with --every all of them. The tasks that a refresh saves as it goes count as one file.
Name some commands to try only those.
"""

import argparse
import ctypes
import multiprocessing
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import duckdb

# Each command is forked from a process that has the libraries.
PROCESSES = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
LIBRARIES = [
    *("cli.main", "jobs.service.notifying_refresh", "jobs.engine.runner", "jobs.engine.replay"),
    *("jobs.exports.export", "jobs.reports.report", "warehouse.loading.unattended"),
    *("warehouse.fetching.sources", "cli.commands.import_session", "pyarrow.dataset"),
    "warehouse.reading.guessing.files",
]
# A path that begins with ./ is in the workspace.
COMMANDS = {
    "import": ["import", "./correction.csv"],
    "refresh": ["refresh"],
    "csv": ["export", "./exports/new", "--final"],
    "xlsx": ["export", "./exports/new", "--format", "xlsx"],
    "parquet": ["export", "./exports/new", "--format", "parquet"],
    "hub": ["export", "./exports/new", "--hubverse"],
    "latest": ["export", "--latest"],
    "bulletin": ["report", "./exports/bulletin.html", "--final"],
    "document": ["report", "./exports/new.docx"],
    "backup": ["backup", "./backups/new.zip"],
}
CORRECTION = "stock,return_year,fish\nAlder,2007,640\n"
NEW_YEAR = "stock,return_year,fish\nAlder,2008,575\n"
RETURNS = "SELECT return_year, fish FROM returns ORDER BY ALL"
FORECASTS = "SELECT year, model, p10, p50, p90 FROM forecasts ORDER BY ALL"
CLOCK = re.compile(rb"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?")
CAUSE = "the disk is full"


@dataclass(frozen=True)
class Outcome:
    status: int
    said: str
    writes: list[str]


@dataclass(frozen=True)
class State:
    """What a workspace holds, without the times at which it was made."""

    accepted: list[tuple]
    returns: list[tuple]
    forecasts: list[tuple]
    files: dict[str, object]
    issues: list[bytes]


def _command(arguments, scratch, full_at):
    from cli.main import main as salmoncast
    from jobs.engine import unfinished
    from warehouse.loading import inbox

    inbox.settled = lambda paths, seconds: paths  # Nothing is still being copied.
    unfinished.SECONDS_BETWEEN_SAVES = 0  # It saves its tasks, as a long refresh does.
    tempfile.tempdir = str(scratch / "disk" / "temporary")
    with (scratch / "said.txt").open("w") as file:
        for stream in (1, 2):
            os.dup2(file.fileno(), stream)
    writes = os.open(scratch / "writes.txt", os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND)
    ctypes.CDLL(None).fill_at(bytes(scratch / "disk"), ctypes.c_long(full_at), writes)
    salmoncast(arguments)


def run(scratch, *arguments, full_at=0):
    """Run a command on a disk that is full from that write on, or by default never."""
    root = scratch / "disk" / "workspace"
    words = [str(root / word) if word.startswith("./") else word for word in arguments]
    process = PROCESSES.Process(target=_command, args=(["-w", str(root), *words], scratch, full_at))
    process.start()
    process.join(300)
    process.kill()
    process.join()
    said, writes = ((scratch / name).read_text() for name in ("said.txt", "writes.txt"))
    return Outcome(process.exitcode, said, writes.splitlines())


def _rows(file, *queries):
    with duckdb.connect(file, read_only=True, config={"threads": 1}) as db:
        return [db.execute(query).fetchall() for query in queries]


def _contents(file, scratch):
    """Return what a file says. An archive is unpacked, which also shows that it is whole."""
    if file.name == "datapackage.json":
        # A workbook's bytes hold the time.
        return re.sub(rb'"(hash|bytes)": .*', b"", CLOCK.sub(b"", file.read_bytes()))
    if file.suffix not in (".zip", ".xlsx", ".docx"):
        return CLOCK.sub(b"", file.read_bytes())
    with zipfile.ZipFile(file) as archive:
        if file.name == "new.zip":
            store = archive.extract("store.duckdb", scratch)
            return _rows(store, RETURNS, FORECASTS), archive.read("salmoncast.toml")
        if file.suffix == ".zip":
            return file.read_bytes()
        return {name: CLOCK.sub(b"", archive.read(name)) for name in archive.namelist()}


def state_of(scratch):
    """Read the workspace without salmoncast. Any file left half written shows among its files."""
    root = scratch / "disk" / "workspace"
    files = {
        str(file.relative_to(root)): _contents(file, scratch)
        for folder in ("exports", "backups", "inbox")
        for file in (root / folder).rglob("*")
        if file.is_file()
    }
    (accepted,) = _rows(root / "store" / "store.duckdb", RETURNS)
    issues = CLOCK.sub(b"", (root / "store" / "issues.jsonl").read_bytes()).splitlines()
    return State(accepted, *_rows(root / "salmoncast.duckdb", RETURNS, FORECASTS), files, issues)


def _make_start(scratch):
    """Make a refreshed workspace of one simulated stock, with an issue, a bulletin and a backup."""
    root = scratch / "disk" / "workspace"
    root.mkdir(parents=True)
    (scratch / "disk" / "temporary").mkdir()
    rows = "".join(f"Alder,{2000 + year},{500 + 37 * year % 99}\n" for year in range(8))
    (root / "returns.csv").write_text(f"stock,return_year,fish\n{rows}")
    (root / "correction.csv").write_text(CORRECTION)
    (root / "salmoncast.toml").write_text('[[sources]]\nname = "weir"\nurl = "returns.csv"\n')
    steps = ("init", "refresh", "export ./exports/old", "report", "backup ./backups/old.zip")
    for step in (*steps, "export --latest --year 1900"):
        outcome = run(scratch, *step.split())
        assert outcome.status == 0, outcome.said
    shutil.copytree(scratch / "disk", scratch / "start")


def _reset(scratch, kind):
    """Put the workspace back. A refresh finds a correction in the inbox, and more at its source."""
    shutil.rmtree(scratch / "disk")
    root = shutil.copytree(scratch / "start", scratch / "disk") / "workspace"
    if kind == "refresh":
        (root / "inbox" / "correction.csv").write_text(CORRECTION)
        (root / "returns.csv").write_text(NEW_YEAR)


def _run_of(write):
    """Return what a write shares with the others of its run."""
    return "saved tasks" if "/unfinished/" in write else write


def _fingerprint(scratch):
    files = sorted((scratch / "disk").rglob("*"))
    return tuple((path, path.is_file() and zlib.crc32(path.read_bytes())) for path in files)


def _chosen(writes, is_every):
    """Return the numbers of the writes to try."""
    numbers = []
    for _, alike in groupby(enumerate(writes, start=1), key=lambda write: _run_of(write[1])):
        each = [number for number, _ in alike]
        numbers += each if is_every else sorted({each[0], each[len(each) // 2], each[-1]})
    return numbers


def _faults_of_words(outcome):
    if "Traceback" in outcome.said or "Exception ignored" in outcome.said:
        yield "a traceback"
    elif outcome.status and (outcome.status != 1 or CAUSE not in outcome.said.splitlines()[-1]):
        yield "no cause"


def _faults_of_files(left, old, new):
    if (left.returns, left.forecasts) not in [(s.returns, s.forecasts) for s in (old, new)]:
        yield "a mixture was published"
    issued = [
        {name: data for name, data in state.files.items() if not name.startswith("inbox")}
        for state in (left, old, new)
    ]
    if issued[0] not in issued[1:]:
        yield "a file was lost or left half written"
    elif left.issues != (old.issues if issued[0] == issued[1] else new.issues):
        yield "the log of issues is wrong"


def _faults_of_the_check(scratch, is_current):
    """Run the check while the disk is still full, and again once it is not."""
    for full_at in (1, 0):
        check = run(scratch, "status", "--check", full_at=full_at)
        if "Traceback" in check.said or not check.said.strip():
            yield f"the check gave no reason: {check.said}"
        elif (check.status == 0) != ("OK" in check.said.splitlines()):
            yield "the check's word and status disagree"
        elif check.status == 0 and not is_current:
            yield "a false OK"
        if not check.writes:
            break  # It wrote nothing, so room would make no difference.
    if not is_current and run(scratch, "export", "./final", "--final").status == 0:
        yield "old forecasts were issued as final"


def _faults_of_recovery(scratch, kind, new):
    again = run(scratch, *COMMANDS[kind])
    if again.status:
        yield f"it failed again, with room: {again.said}"
    elif state_of(scratch) != new:
        yield "with room, it gave something else"
    elif kind in ("refresh", "backup") and (check := run(scratch, "status", "--check")).status:
        yield f"with room, the check still failed: {check.said}"


def _faults_of_a_torn_store(scratch, kind, outcome, old):
    """A block was left half written. The next command that writes must mend it, without loss."""
    yield from _faults_of_the_check(scratch, is_current=False)
    backup = run(scratch, "backup", str(scratch / "mended.zip"))
    (scratch / "mended.zip").unlink(missing_ok=True)
    if backup.status:
        yield f"the store was damaged by the {kind}: {backup.said}"
    elif " revised, " in outcome.said and state_of(scratch).accepted == old.accepted:
        yield "a load was reported and lost"


def trial(scratch, kind, number, old, new, judged):
    """Fill the disk at one write. Return what the command did, and each promise that it broke.

    `judged` has the faults that followed from each workspace left so far, by its every byte.
    """
    _reset(scratch, kind)
    outcome = run(scratch, *COMMANDS[kind], full_at=number)
    try:
        left = state_of(scratch)
    except duckdb.Error:
        faults = [*_faults_of_words(outcome), *_faults_of_a_torn_store(scratch, kind, outcome, old)]
        return outcome, False, [*faults, *_faults_of_recovery(scratch, kind, new)]
    # Only a refresh brings forecasts that follow from the correction.
    current = [old, new] if kind == "refresh" else [old]
    is_current = any(
        (left.accepted, left.returns, left.forecasts) == (s.returns, s.returns, s.forecasts)
        for s in current
    )
    faults = [*_faults_of_words(outcome), *_faults_of_files(left, old, new)]
    if " revised, " in outcome.said and left.accepted == old.accepted:
        faults.append("a load was reported and lost")
    if not outcome.status and left != new:
        faults.append("it ended well without its result")
    key = outcome.status, _fingerprint(scratch)
    if key not in judged:
        judged[key] = list(_faults_of_the_check(scratch, is_current))
        if outcome.status:
            judged[key] += _faults_of_recovery(scratch, kind, new)
    return outcome, is_current, faults + judged[key]


def study(scratch, kinds, is_every):
    """Print a line for each command and for each broken promise. Return the number broken."""
    _make_start(scratch)
    broken = 0
    for kind in kinds:
        _reset(scratch, kind)
        old, undisturbed = state_of(scratch), run(scratch, *COMMANDS[kind])
        new = state_of(scratch)
        assert undisturbed.status == 0, undisturbed.said
        assert new != old, "the command changed nothing"
        numbers, counts, judged = _chosen(undisturbed.writes, is_every), Counter(), {}
        for number in numbers:
            outcome, is_current, faults = trial(scratch, kind, number, old, new, judged)
            counts.update(failed=outcome.status != 0, behind=not is_current, broken=bool(faults))
            if faults:
                print(f"{kind}, at write {number} ({undisturbed.writes[number - 1]}): {faults}")
                print(outcome.said[-1000:], flush=True)
        print(
            f"{kind}: {len(numbers)} of {len(undisturbed.writes)} writes tried; it failed "
            f"{counts['failed']:d} times, left the forecasts behind the data {counts['behind']:d} "
            f"times, and broke a promise {counts['broken']:d} times",
            flush=True,
        )
        broken += counts["broken"]
    return broken


def compiled(folder):
    """Compile the simulated disk into a folder, and return the library."""
    library = folder / "full_disk.so"
    source = Path(__file__).with_suffix(".c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    return library


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commands", nargs="*", metavar="|".join(COMMANDS))
    parser.add_argument("--every", action="store_true")
    options = parser.parse_args()
    if sys.platform != "linux" or not shutil.which("cc"):
        print("Skipped: this needs Linux and a C compiler.")
        return
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(OPENBLAS_NUM_THREADS="1", POLARS_MAX_THREADS="1")
        os.environ["LD_PRELOAD"] = str(compiled(Path(folder)))
        PROCESSES.set_forkserver_preload(LIBRARIES)
        broken = study(Path(folder).resolve(), options.commands or COMMANDS, options.every)
    sys.exit(1 if broken else 0)


if __name__ == "__main__":
    main()
