"""Keeping tag recoveries added up, so that a night costs the years that changed."""

from duckdb import DuckDBPyConnection

from warehouse.sql_files import read_sql
from warehouse.store.layout import source_hash


def update(db: DuckDBPyConnection) -> None:
    """Bring kept_tag_tallies up to tag_tallies. A year at a time needs little memory."""
    now = dict(db.execute(read_sql(__file__, "recovery_years"), [source_hash()]).fetchall())
    kept = dict(db.execute("SELECT year, fingerprint FROM kept_years").fetchall())
    for year in sorted(now.keys() | kept.keys()):
        if now.get(year) != kept.get(year):
            db.execute(f"DELETE FROM kept_tag_tallies WHERE year = {year}")
            db.execute(f"DELETE FROM kept_years WHERE year = {year}")
            db.execute(f"INSERT INTO kept_tag_tallies FROM tag_tallies WHERE year = {year}")
            if year in now:
                db.execute("INSERT INTO kept_years VALUES (?, ?)", [year, now[year]])
