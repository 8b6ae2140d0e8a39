import gc
import json
import math
import os
import shlex
import shutil
from dataclasses import dataclass
from pathlib import Path

import duckdb
import pytest
from filelock import FileLock
from hypothesis import settings

from cli.main import main
from jobs.shared import workers
from tests.databases import ANALYST, attached, lighten
from tests.samples import CASES, ROOT, blocks
from warehouse import shells
from warehouse.loading.inbox import settled
from warehouse.workspace import OFFLINE, Workspace

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_configure():
    """Collecting the tests makes many objects and little garbage."""
    gc.set_threshold(100_000)


def pytest_make_parametrize_id(val, argname):
    """Packed bytes hold the time, and the test processes must agree on each test's name."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_finish():
    """The modules and the tests live to the end, so they need never be searched for garbage."""
    gc.freeze()


@dataclass
class Result:
    status: int
    out: str
    err: str

    def json(self):
        return json.loads(self.out)


@dataclass
class User:
    """Runs real commands on a real workspace."""

    root: Path
    capsys: pytest.CaptureFixture

    def run(self, *arguments, expect=0):
        ANALYST.close()
        self.capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main(["-w", str(self.root), *map(str, arguments)])
        result = Result(stop.value.code or 0, *self.capsys.readouterr())
        assert result.status == expect, result.err
        return result

    def sql(self, query):
        return ANALYST.open(self.root).execute(query).fetchall()

    def value(self, query):
        ((value,),) = self.sql(query)
        return value

    def load(self, text, *options, name="data.csv", expect=0):
        path = self.root.parent / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.run("import", path, *options, expect=expect)

    def follow(self, page):
        """Run the commands that a page of the manual shows, and return what they print."""
        lines = "".join(blocks(ROOT / "docs" / page, "sh")).splitlines()
        return "".join(self.run(*shlex.split(line)[1:]).out for line in lines)

    def take(self, case, kind="advice"):
        """Refresh from one of the folders of situations, with its settings."""
        (folder,) = (CASES / kind).glob(case)
        if (settings := folder / "salmoncast.toml").exists():
            self.set(settings.read_text())
        self.run("import", *sorted(folder.glob("*.csv")))
        return self.run("refresh")

    def obey(self, refusal, choice=0):
        """Run one of the commands that a refusal offers."""
        offered = [line for line in refusal.splitlines() if line.startswith("  salmoncast -w")]
        return self.run(*shlex.split(offered[choice])[3:])

    def change_store(self, statement):
        with duckdb.connect(self.root / "store" / "store.duckdb") as db:
            db.execute(statement)

    def set(self, text):
        (self.root / "salmoncast.toml").write_text(text)


@pytest.fixture(autouse=True)
def _terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("SALMONCAST_WORKSPACE", raising=False)
    # On Windows too, the commands that are offered are then quoted as `User.obey` splits them.
    monkeypatch.setattr(shells, "users_shell", lambda: shells.Shell.SH)


def _tests_the_store(request):
    """These tests have a store that is made and opened just as the product's is."""
    return request.path.parent.name in ("store", "releases", "windows")


@pytest.fixture(autouse=True)
def _quick_store(request, monkeypatch, empty_workspace):
    if not _tests_the_store(request):
        light_store = Workspace(empty_workspace).store.read_bytes
        monkeypatch.setattr("warehouse.store.creation.empty_store", light_store)
        monkeypatch.setattr("warehouse.store.database.empty_store", light_store)
        monkeypatch.setattr("warehouse.store.database.connect", attached)


@pytest.fixture(autouse=True)
def _no_waiting_for_files(monkeypatch):
    """A test has finished writing its files before it refreshes."""
    for module in ("warehouse.loading.inbox", "warehouse.fetching.sources"):
        monkeypatch.setattr(f"{module}.settled", lambda paths, seconds: settled(paths, 0))


@pytest.fixture(scope="session", autouse=True)
def _one_process():
    """The test processes keep every core busy already."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "SECONDS_WORTH_SHARING", math.inf)
        patch.setitem(OFFLINE, "threads", "1")
        yield


@pytest.fixture(scope="session")
def made_once(tmp_path_factory, _one_process):
    """Make a workspace by commands, once for all the test processes."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def make(name, *commands, settings=None, light=True):
        root, finished = shared / name, shared / f"{name}.finished"
        with FileLock(shared / f"{name}.lock"):
            if not finished.exists():
                if settings:
                    root.mkdir(exist_ok=True)
                    shutil.copy(settings, root / "salmoncast.toml")
                for arguments in commands:
                    with pytest.raises(SystemExit) as stop:
                        main(["-w", str(root), *(a.format(root=root) for a in arguments)])
                    assert not stop.value.code
                if light:
                    lighten(root)
                finished.touch()
        return root

    return make


@pytest.fixture(scope="session")
def empty_workspace(made_once):
    return made_once("empty", ["init"])


@pytest.fixture(scope="session")
def demo_workspace(made_once):
    return made_once("demo", ["demo", "{root}"], light=False)


@pytest.fixture
def user(request, made_once, empty_workspace, tmp_path, capsys):
    root = made_once("new", ["init"], light=False) if _tests_the_store(request) else empty_workspace
    return User(shutil.copytree(root, tmp_path / "workspace"), capsys)


@pytest.fixture
def demo(demo_workspace, tmp_path, capsys):
    return User(shutil.copytree(demo_workspace, tmp_path / "demo"), capsys)


def part_of_the_example(name, *numbers):
    """A fixture with some of the example's files, for tests that recompute all that it holds."""

    @pytest.fixture(scope="session", name=f"{name}_workspace")
    def workspace(made_once):
        example = ROOT / "warehouse" / "example"
        files = [str(next(example.glob(f"{number:02}_*"))) for number in numbers]
        commands = ["init"], ["import", *files], ["refresh"]
        return made_once(name, *commands, settings=example / "settings.toml")

    @pytest.fixture(name=name)
    def copy(request, tmp_path, capsys):
        root = request.getfixturevalue(f"{name}_workspace")
        return User(shutil.copytree(root, tmp_path / name), capsys)

    return workspace, copy


_chum_workspace, _chum = part_of_the_example("chum", 12, 17)
_tagged_workspace, _tagged = part_of_the_example("tagged", 1, 5, 6, 14, 15, 16)
_ocean_workspace, _ocean = part_of_the_example("ocean", 1, 13, 20, 21, 22)
