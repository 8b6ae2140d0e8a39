"""Where a workspace keeps its files."""

import json
import os
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from warehouse import file_moves
from warehouse.errors import UserError

# Agencies sit behind firewalls, where a download would hang.
OFFLINE = {"autoinstall_known_extensions": "false"}
REASONS = ".reasons.txt"
# How the lines begin that tell of a file, or a source, that was not loaded.
NOT_LOADED, UNFETCHED = "inbox/", "The source "
# What browsers, WinSCP and other programs call a file while they write it.
UPLOADING = (
    *(".tmp", ".temp", ".part", ".partial", ".filepart", ".crdownload", ".download"),
    *(".opdownload", ".upload", ".uploading", ".incomplete"),
)


def printable(text: str) -> str:
    """A file's name may hold bytes that are no text."""
    return text.encode(errors="replace").decode()


def with_plain_line_ends(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text)


def identity_of(path: Path) -> str:
    """A text that changes when the file does, and is empty if the file is gone."""
    with suppress(OSError):
        state = path.stat()
        return f"{state.st_mtime_ns:020} {state.st_size} {path.name}"
    return ""


def write_whole(path: Path, contents: str | bytes) -> None:
    """Write a file so that a kill leaves either the old contents or the new."""
    unfinished = path.with_name(f".{path.name}.part")
    try:
        with unfinished.open("wb") as file:
            file.write(contents.encode() if isinstance(contents, str) else contents)
            file.flush()
            os.fsync(file.fileno())
        file_moves.replace(unfinished, path)
    finally:
        file_moves.delete(unfinished)


def read_settings(path: Path) -> str:
    """Return the text of a settings file, which is the same whatever editor saved it."""
    try:
        data = path.read_bytes()
    except FileNotFoundError:
        raise UserError(
            f"{path} is missing. Restore it, or make an empty one for the defaults."
        ) from None
    try:
        is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
        return with_plain_line_ends(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path.name} line {line}: save the file as UTF-8.") from None


def is_incidental(path: Path) -> bool:
    """Say whether this is a file that Office, Windows or macOS leaves in a folder unasked."""
    return path.name.startswith((".", "~")) or path.name.lower() in ("thumbs.db", "desktop.ini")


def reasons_for(rejected: Path) -> Path:
    return rejected.with_name(rejected.name + REASONS)


def _is_dated_copy(path: Path) -> bool:
    return bool(re.fullmatch(r"salmoncast-\d{8}T\d{6}Z(-\d+)?\.duckdb", path.name))


def _number_of(dated_copy: Path) -> int:
    """Return a dated copy's number. Earlier releases gave none, which counts as 0."""
    return int(dated_copy.stem.partition("Z-")[2] or 0)


@dataclass(frozen=True)
class Workspace:
    root: Path

    @property
    def settings(self) -> Path:
        return self.root / "salmoncast.toml"

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def rejected(self) -> Path:
        return self.inbox / "rejected"

    @property
    def exports(self) -> Path:
        return self.root / "exports"

    @property
    def latest(self) -> Path:
        return self.exports / "latest"

    @property
    def bulletin(self) -> Path:
        return self.exports / "bulletin.html"

    @property
    def published(self) -> Path:
        return self.root / "salmoncast.duckdb"

    @property
    def store_folder(self) -> Path:
        return self.root / "store"

    @property
    def store(self) -> Path:
        return self.store_folder / "store.duckdb"

    @property
    def unfinished(self) -> Path:
        """Holds what a stopped refresh had computed."""
        return self.store_folder / "unfinished"

    @property
    def next_run(self) -> Path:
        return self.store_folder / "next-run.txt"

    @property
    def scheduled(self) -> Path:
        """Holds the receipts of the scheduler's last run."""
        return self.store_folder / "scheduled"

    @property
    def failure(self) -> Path:
        """Holds the error of a refresh that could not finish, until one does."""
        return self.store_folder / "failure.txt"

    @property
    def seal(self) -> Path:
        return self.store_folder / "seal.txt"

    @property
    def writing(self) -> Path:
        """Exists from when the store is opened until it is published."""
        return self.store_folder / "writing"

    @property
    def stuck(self) -> Path:
        """Lists the files of the inbox that were loaded, but could not be moved."""
        return self.store_folder / "stuck.json"

    @property
    def notices(self) -> Path:
        """Holds the notices that are yet to be delivered."""
        return self.store_folder / "notices.json"

    @property
    def issues(self) -> Path:
        """Lists the runs that were exported or reported."""
        return self.store_folder / "issues.jsonl"

    @property
    def downloads(self) -> Path:
        return self.root / "downloads"

    @property
    def backups(self) -> Path:
        return self.root / "backups"

    @property
    def log(self) -> Path:
        return self.root / "logs" / "schedule.log"

    def settings_text(self) -> str:
        return read_settings(self.settings)

    def dated_copies(self) -> list[Path]:
        """List the copies published while the usual file could not be replaced, oldest first.

        The last, if there is one, is always the newest warehouse.
        """
        copies = filter(_is_dated_copy, self.root.glob("salmoncast-*.duckdb"))
        return sorted(copies, key=lambda copy: (_number_of(copy), copy.name))

    def next_dated_copy(self) -> Path:
        """Name a new dated copy. Its number gives the order, since a clock can be wrong."""
        number = max(map(_number_of, self.dated_copies()), default=0) + 1
        return self.root / f"salmoncast-{datetime.now(UTC):%Y%m%dT%H%M%S}Z-{number}.duckdb"

    def newest_published(self) -> Path:
        return (self.dated_copies() or [self.published])[-1]

    def stuck_files(self) -> list[Path]:
        try:
            known = json.loads(self.stuck.read_text(encoding="utf-8"))
        except (FileNotFoundError, ValueError):
            return []
        return [
            path for path in self.inbox.glob("*") if path.is_file() and identity_of(path) in known
        ]

    def waiting_files(self) -> list[Path]:
        """Files in the inbox, oldest first, so that a correction supersedes what it corrects."""
        files = [
            path
            for path in self.inbox.glob("*")
            if path.is_file() and not is_incidental(path) and path.suffix.lower() not in UPLOADING
        ]
        return sorted(
            set(files) - set(self.stuck_files()),
            key=lambda path: (identity_of(path)[:20], path.name),
        )

    def rejected_files(self) -> list[Path]:
        return sorted(p for p in self.rejected.glob("*") if not p.name.endswith(REASONS))

    def not_a_workspace(self) -> UserError:
        for parent in self.root.resolve().parents:
            if Workspace(parent).store.exists():
                return UserError(f"This is inside the workspace {parent}. Name that with -w.")
        return UserError(
            f"{self.root.resolve()} is not a salmoncast workspace. Name one with -w DIR, "
            "or make one with `salmoncast init` or `salmoncast demo`."
        )
