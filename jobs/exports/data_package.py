"""The description that goes with an export, as a Frictionless Data Package of version 2."""

import codecs
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

from jobs.issuing.issue import Issue, Provenance
from schemas.table import Table
from warehouse.store.database import now
from warehouse.workspace import write_whole

PACKAGE = "datapackage.json"
_TYPES = {
    "VARCHAR": "string",
    "BIGINT": "integer",
    "DOUBLE": "number",
    "BOOLEAN": "boolean",
    "DATE": "date",
}


def write_package(
    folder: Path,
    files: Mapping[Table, str],
    issue: Issue,
    provenance: Provenance,
    *,
    is_latest: bool = False,
) -> None:
    """Describe the folder. One that `is_latest` is marked as free to be replaced."""
    package = {
        "$schema": "https://datapackage.org/profiles/2.0/datapackage.json",
        "name": f"salmoncast-run-{provenance.run_id}",
        "title": f"Salmon forecasts, {issue.status}, issued {provenance.issue_date}",
        "description": (
            "Start with summary. In the other tables, use the recommended rows. Their issued "
            "figure is point; for an age, fish; and for an ocean plan, mean. "
            "pNN has an NN% chance of a lower outcome, so p10 is the low end."
        ),
        "created": f"{now().isoformat()}Z",
        "salmoncast": {
            "version": provenance.version,
            "run_id": provenance.run_id,
            "status": issue.status,
            "latest": is_latest,
        },
        "sources": provenance.sources,
        "resources": [_resource(table, folder / file) for table, file in files.items()],
    }
    write_whole(folder / PACKAGE, json.dumps(package, indent=2))


def _resource(table: Table, file: Path) -> dict[str, object]:
    data = file.read_bytes()
    digest = hashlib.sha256(data).hexdigest()
    format = file.suffix.removeprefix(".")
    fields = [
        {"name": column.name, "type": _TYPES[column.sql_type], "description": column.comment}
        for column in table.columns
    ]
    resource: dict[str, object] = {
        "name": table.name,
        "type": "table",
        "path": file.name,
        "format": format,
        "description": table.description,
        "schema": {"fields": fields},
    }
    if format == "parquet":
        # The validator reads Parquet through pandas. It hashes nothing, and finds nan for empty.
        resource["sha256"] = digest
        resource["schema"] = {"fields": fields, "missingValues": ["", "nan"]}
        return resource
    resource["bytes"] = len(data)
    resource["hash"] = f"sha256:{digest}"
    if format == "xlsx":
        # The standard has sheetName. The Python validator still looks under excel.
        resource["dialect"] = {"sheetName": table.name, "excel": {"sheet": table.name}}
    else:
        resource["encoding"] = "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8"
    return resource
