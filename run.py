"""Set up `.venv`, and run the demo or the tests in it, alike in PowerShell, cmd and sh.

python run.py demo [FOLDER]       forecasts from the example
python run.py test                ruff, mypy, import-linter and pytest
python run.py lint                the first three alone
python run.py pytest [ARGUMENTS]  pytest alone, such as `pytest tests/cli`
python run.py setup [PARTS]       installs runtime, dev or apart; by default all that tests need
"""

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).absolute().parent
VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
PACKAGES = ("cli", "forecasting", "jobs", "salmoncast", "schemas", "warehouse")


def call(*command: str | Path, folder: Path = ROOT) -> None:
    """Run a command, and exit with its status if it fails."""
    if status := subprocess.run(command, cwd=folder, check=False).returncode:
        sys.exit(status)


def side_by_side(*steps: Callable[[], None]) -> None:
    """Run the steps at once. When all have ended, exit if any of them failed."""
    with ThreadPoolExecutor() as threads:
        for step in [threads.submit(step) for step in steps]:
            step.result()


def pip(*arguments: str | Path) -> None:
    call(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)


def install_runtime(extras: str = "") -> None:
    pip("--editable", f".{extras}")
    call(PYTHON, "-m", "compileall", "-q", *PACKAGES)


def install_dev() -> None:
    install_runtime("[dev]")
    (VENV / "runtime").touch()


def install_apart() -> None:
    """Install two packages that the tests use, each in a folder of its own.

    An older DuckDB proves that analysts' clients can open the warehouse. statsforecast brings
    pandas, which pandera would otherwise import in every command.
    """
    options = ("--no-compile", "--upgrade", "--no-warn-conflicts", "--target")
    pip(*options, VENV / "duckdb-1.4", "duckdb==1.4.*")
    pip(*options, VENV / "time-series", "statsforecast>=2.1,<3")


PARTS = {"runtime": install_runtime, "dev": install_dev, "apart": install_apart}


def install(part: str) -> None:
    """Install a part, unless that has been done since pyproject.toml last changed."""
    done = VENV / part
    if not done.exists() or done.stat().st_mtime < (ROOT / "pyproject.toml").stat().st_mtime:
        print(f"Installing into .venv: {part}. This can take minutes.", file=sys.stderr)
        PARTS[part]()
        done.touch()


def setup(*parts: str) -> None:
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no part {', '.join(sorted(unknown))}. Choose from {', '.join(PARTS)}.")
    # pip is the last thing that venv makes, so an environment left half made is made again.
    if not PYTHON.exists() or not any(PROGRAMS.glob("pip*")):
        call(sys.executable, "-m", "venv", VENV)
        pip("--no-compile", "--upgrade", "pip")
    side_by_side(*(lambda part=part: install(part) for part in parts or ("dev", "apart")))


def demo(*arguments: str) -> None:
    setup("runtime")
    call(PROGRAMS / "salmoncast", "demo", *arguments, folder=Path.cwd())


def lint() -> None:
    setup("dev")
    call(PROGRAMS / "ruff", "check", ".")
    call(PROGRAMS / "ruff", "format", "--check", ".")
    call(PROGRAMS / "mypy")
    call(PROGRAMS / "lint-imports", "--no-logo")


def pytest(*arguments: str) -> None:
    setup()
    # The test processes keep every core busy already, and the tests' own files are UTF-8.
    settings = {"OPENBLAS_NUM_THREADS": "1", "POLARS_MAX_THREADS": "1", "PYTHONUTF8": "1"}
    os.environ.update(settings)
    call(PROGRAMS / "pytest", "-n", "auto", "--dist", "worksteal", *arguments)


def test() -> None:
    setup()
    side_by_side(lint, pytest)


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"salmoncast needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    name, *rest = arguments or [""]
    with_arguments = {"demo": demo, "pytest": pytest, "setup": setup}
    without_arguments = {"test": test, "lint": lint}
    if name in with_arguments:
        with_arguments[name](*rest)
    elif name in without_arguments and not rest:
        without_arguments[name]()
    else:
        print(__doc__, file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
