"""Long queries live in .sql files, in a folder beside the module that runs them."""

from functools import cache
from pathlib import Path


@cache
def read_sql(module_file: str, name: str) -> str:
    return (Path(module_file).parent / "sql" / f"{name}.sql").read_text(encoding="utf-8")
