"""Where a workspace keeps its files."""

from dataclasses import dataclass
from pathlib import Path

from warehouse.errors import UserError

# Agencies sit behind firewalls, where a download would hang.
OFFLINE = {"autoinstall_known_extensions": "false"}
REASONS = ".reasons.txt"


def reasons_for(rejected: Path) -> Path:
    return rejected.with_name(rejected.name + REASONS)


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
    def failure(self) -> Path:
        """Holds the error of a refresh that could not finish, until one does."""
        return self.store_folder / "failure.txt"

    @property
    def log(self) -> Path:
        return self.root / "logs" / "schedule.log"

    def settings_text(self) -> str:
        try:
            data = self.settings.read_bytes()
        except FileNotFoundError:
            raise UserError(
                f"{self.settings} is missing. Restore it, or make an empty one for the defaults."
            ) from None
        try:
            is_utf16 = data.startswith((b"\xff\xfe", b"\xfe\xff"))
            return data.decode("utf-16" if is_utf16 else "utf-8-sig")
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise UserError(f"salmoncast.toml line {line}: save the file as UTF-8.") from None

    def dated_copies(self) -> list[Path]:
        """Copies published while the usual file could not be replaced, oldest first."""
        return sorted(self.root.glob("salmoncast-????????T??????Z.duckdb"))

    def waiting_files(self) -> list[Path]:
        """Files in the inbox, oldest first, so that a correction supersedes what it corrects."""
        files = [
            path
            for path in self.inbox.glob("*")
            if path.is_file()
            and not path.name.startswith((".", "~"))
            and path.name.lower() not in ("thumbs.db", "desktop.ini")
            and path.suffix.lower() not in (".tmp", ".part", ".crdownload")
        ]
        return sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name))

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
