"""Writing a report to a file, as the bulletin or as the Word document."""

from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from jobs.issuing.issue import Issue
from jobs.issuing.past_issues import remembering
from jobs.reports.content.contents import content
from jobs.shared.progress import Progress, in_silence
from schemas.settings.report import ReportSettings
from warehouse.errors import UserError
from warehouse.settings_file import parse_settings
from warehouse.workspace import Workspace, write_whole


@dataclass(frozen=True)
class Layout:
    """The options of a Word document. This `template` goes before the one in the settings."""

    is_full: bool = False
    template: Path | None = None


_USUAL_LAYOUT = Layout()


def check_report_name(file: Path, layout: Layout) -> None:
    if file.suffix.lower() not in (".html", ".htm", ".docx"):
        raise UserError("A report is an .html or .docx file. For a PDF, print either of them.")
    if layout != _USUAL_LAYOUT and file.suffix.lower() != ".docx":
        raise UserError(
            "--full and --template are for a Word document. Name one, such as forecast.docx."
        )


def write_report(
    db: DuckDBPyConnection,
    workspace: Workspace,
    file: Path,
    issue: Issue,
    since: int | None = None,
    layout: Layout = _USUAL_LAYOUT,
    progress: Progress = in_silence,
) -> str | None:
    """Write the report, with the changes since the run `since`, or else since the last issue.

    Return a remark on the template, if it calls for one.
    """
    masthead = ReportSettings()
    if workspace.settings.exists():
        masthead = parse_settings(workspace.settings_text()).report
    issue.check(db)
    report = content(db, workspace, issue, since, masthead)
    remark = None
    # Each output brings libraries that the other has no use for.
    if file.suffix.lower() == ".docx":
        from jobs.reports.document import outline
        from jobs.reports.document.template import read_template

        path = _template_path(workspace, masthead, layout, file)
        template = read_template(path) if path else None
        remark = template.remark if template else None
        data = outline.rendered(report, template, layout.is_full, progress)
    else:
        from jobs.reports.bulletin import page

        data = page.rendered(report, progress)

    file.parent.mkdir(parents=True, exist_ok=True)
    try:
        with remembering(db, workspace, issue):
            write_whole(file, data)
    except PermissionError:
        raise UserError(f"Cannot write {file}. If it is open in Word, close it.") from None
    return remark


def _template_path(
    workspace: Workspace, masthead: ReportSettings, layout: Layout, file: Path
) -> Path | None:
    in_settings = workspace.root / masthead.template if masthead.template else None
    for path in (layout.template, in_settings):
        if path and path.exists() and file.exists() and path.samefile(file):
            raise UserError(f"{file} is the template. Give the document another name.")
    return layout.template or in_settings
