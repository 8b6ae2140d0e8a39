"""No text file's line ends or encoding, and no terminal's, may change what the program does."""

import ast
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import schemas
from tests.samples import ROOT, returns_csv
from tests.windows.checkout import with_crlf
from warehouse.example import load_example
from warehouse.store import declarations
from warehouse.store.database import open_store
from warehouse.workspace import Workspace

PACKAGES = ("cli", "forecasting", "jobs", "salmoncast", "schemas", "warehouse")
TOUCHES_FILES = re.compile(r"open\(|_text\(|subprocess|unlink|rename|replace|rmdir|shutil|tempf")


def calls():
    """Yield the place, name and node of each call in the modules that may touch files."""
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        if not TOUCHES_FILES.search(source):
            continue
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Call):
                name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
                yield f"{path.relative_to(ROOT).as_posix()}:{node.lineno}", name, node


def leaves_the_encoding_open(name, call):
    texts = [each.value for each in call.args if isinstance(each, ast.Constant)]
    keywords = {keyword.arg for keyword in call.keywords}
    if "encoding" in keywords or "utf-8" in texts:
        return False
    if name == "open":
        has_a_name_only = call.args and not texts  # A member of an archive is opened as bytes.
        is_text = all(set(mode) <= set("rwaxt+") for mode in texts)
        return is_text and not (has_a_name_only and isinstance(call.func, ast.Attribute))
    is_method = isinstance(call.func, ast.Attribute)
    return (is_method and name in ("read_text", "write_text")) or (
        name in ("run", "Popen", "check_output") and "text" in keywords
    )


@pytest.fixture(scope="module")
def all_calls():
    return list(calls())


def test_every_text_is_read_and_written_in_a_stated_encoding(all_calls):
    """ruff's rule sees only the paths that it can tell for paths."""
    assert [at for at, name, call in all_calls if leaves_the_encoding_open(name, call)] == []


def moves_a_file(name, call):
    """A path's `replace` takes one argument. A text's takes two, and a date's keywords."""
    if name in ("replace", "rename") and isinstance(call.func, ast.Attribute):
        owner = ast.unparse(call.func.value)
        return owner == "os" or (len(call.args) == 1 and not call.keywords)
    return name in ("unlink", "rmdir", "rmtree", "move", "TemporaryDirectory")


def test_every_rename_and_deletion_waits_for_an_antivirus(all_calls):
    """The readers and names.py are passed over, since polars has such methods too."""
    excused = ("warehouse/file_moves.py", "warehouse/reading/", "warehouse/loading/names.py")
    places = [at for at, name, call in all_calls if moves_a_file(name, call)]
    assert places
    assert [at for at in places if not at.startswith(excused)] == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_example_gains_its_settings_whatever_saved_the_defaults(user, encoding):
    workspace = Workspace(user.root)
    text = workspace.settings.read_text(encoding="utf-8")
    workspace.settings.write_text(text, encoding=encoding, newline="\r\n")
    with open_store(workspace, "demo", print) as db:
        next(load_example(db, workspace))
    judgements = (ROOT / "warehouse" / "example" / "settings.toml").read_text(encoding="utf-8")
    assert judgements in workspace.settings.read_text(encoding="utf-8")


def test_saving_the_settings_with_other_line_ends_leaves_the_results_current(user):
    settings = user.root / "salmoncast.toml"
    settings.write_bytes(b"# Ours\nseed = 7\n")
    user.run("refresh")
    settings.write_bytes(b"# Ours\r\nseed = 7\r\n")
    assert "Settings have changed" not in user.run("status").out
    settings.write_bytes(b"# Ours\r\nseed = 8\r\n")
    assert "Settings have changed" in user.run("status").out


def test_a_checkout_with_crlf_is_the_same_program(tmp_path, monkeypatch):
    def hashes():
        return declarations.program_hash.__wrapped__(), declarations.layout_hash.__wrapped__()

    def copy(source, target):
        Path(target).write_bytes(with_crlf(Path(source).read_bytes()))

    ours = hashes()
    for package in ("forecasting", "jobs", "schemas", "warehouse/views"):
        no_caches = shutil.ignore_patterns("__pycache__")
        shutil.copytree(ROOT / package, tmp_path / package, ignore=no_caches, copy_function=copy)
    monkeypatch.setattr(schemas, "__file__", str(tmp_path / "schemas" / "__init__.py"))
    monkeypatch.setattr(declarations, "_VIEWS", tmp_path / "warehouse" / "views")
    assert hashes() == ours
    (tmp_path / "schemas" / "catalog.py").write_bytes(b"")
    assert set(hashes()).isdisjoint(ours)


def test_redirected_results_and_messages_are_both_utf_8(user):
    user.load(returns_csv("Rivière"))
    script = """
from cli.main import main
for query in ("SELECT DISTINCT stock FROM returns", "SELECT error('Rivière')"):
    try:
        main(["sql", query])
    except SystemExit:
        pass
"""
    log = subprocess.check_output(
        [sys.executable, "-c", script],
        cwd=user.root,
        stderr=subprocess.STDOUT,
        env=os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONPATH": str(ROOT)},
    )
    assert log.decode("utf-8").count("Rivière") >= 2
