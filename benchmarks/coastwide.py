"""A simulated tag database of the whole coast's shape: its import, and three kinds of night.

`python -m benchmarks.coastwide 0.1` runs it at a tenth of the size.
"""

import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import duckdb

from benchmarks.large_import import OTHERS, seconds_and_memory
from benchmarks.timing import SALMONCAST, seconds

# 700 stocks of 25 broods, with two codes each. Of them, 130 are caught by the one fishery whose
# effort is known, for 12 or 13 years each.
RELEASES = """
    CREATE TABLE releases AS
    SELECT
        'T' AS record_code, lpad((row_number() OVER (ORDER BY s, b, c))::VARCHAR, 6, '0')
            AS tag_code_or_release_id,
        1 AS species, 1970 + least(hash(s) % 38, 26)::INT + b AS brood_year,
        5000 AS cwt_1st_mark, 50000 AS cwt_1st_mark_count, 'Simulated ' || s AS stock_location_name,
        s < 130 * $size AND b >= 13 - (s % 5 < 2)::INT AS is_trolled,
        exp(2.4 * (hash(s, b) % 1000 / 1000 - 0.5)) AS luck
    FROM range((700 * $size)::INT) AS stocks(s), range(25) AS broods(b), range(2) AS codes(c)
"""
RECOVERIES = f"""
    CREATE TABLE recoveries AS
    SELECT
        'R' AS record_code, ['ADFG', 'CDFO', 'WDFW', 'ODFW'][i % 4 + 1] AS reporting_agency,
        'S' || i AS recovery_id, brood_year + [2, 3, 3, 4, 4, 5][n % 6 + 1] AS run_year,
        strftime(day, '%Y%m%d') AS recovery_date,
        if(in_troll, 10, [11, 23, 40, 50, 50][n % 5 + 1]) AS fishery,
        if(in_troll, 1, 2 + hash(code, n % 2) % 4) || 'M1NW04  ' || hash(i) % 9000
            AS recovery_location_code,
        'V' AS detection_method, 1 AS tag_status, code AS tag_code, 1 AS sample_type,
        if(in_troll, 4, 1 + hash(i, 2) % 500 / 100) AS estimated_number, {OTHERS}
    FROM (
        SELECT
            *, row_number() OVER (ORDER BY code, n) AS i,
            is_trolled AND hash(code, n) % 4 = 0 AS in_troll,
            make_date(brood_year + [2, 3, 3, 4, 4, 5][n % 6 + 1], 7, 1)
                + (hash(n, code, 1) % 46 + hash(n, code, 2) % 46)::INT AS day
        FROM (
            SELECT *, tag_code_or_release_id AS code, unnest(range((120 * luck)::INT)) AS n
            FROM releases
        )
    )
    WHERE day <= '2023-09-30' ORDER BY day
"""
EFFORT = """
    SELECT 'Alaska troll' AS fishery, year, week, 2000 + hash(year, week) % 2000 AS effort
    FROM range(1973, 2024) AS years(year), range(27, 40) AS weeks(week)
"""


def simulate(folder, size):
    """The files, and one with the last season's week 30, after which nothing is known."""
    with duckdb.connect() as db:
        db.execute("SET enable_progress_bar = false")
        db.execute(RELEASES, {"size": size})
        db.execute(RECOVERIES)
        for name, rows in {
            "releases": "SELECT * EXCLUDE (is_trolled, luck) FROM releases",
            "recoveries": "FROM recoveries WHERE recovery_date < '20230723'",
            "effort": EFFORT,
            "week": "FROM recoveries WHERE recovery_date BETWEEN '20230723' AND '20230729'",
        }.items():
            db.sql(rows).write_csv(f"{folder}/{name}.csv")
    return [Path(folder, f"{name}.csv") for name in ("releases", "recoveries", "effort", "week")]


def measure(folder, files, week):
    command = [SALMONCAST, "-w", folder]
    seconds(*command, "init")
    imported, peak = seconds_and_memory(*command, "import", *files)
    print(f"import: {imported:.0f} s, {peak:.1f} GB", flush=True)
    for night in ("first refresh", "idle refresh", "a new week"):
        if night == "a new week":
            Path(folder, "inbox", week.name).symlink_to(week)
        taken, peak = seconds_and_memory(*command, "refresh")
        print(
            f"{night}: {taken:.1f} s, {taken / imported:.2f} × the import, {peak:.1f} GB",
            flush=True,
        )
    shown = subprocess.run([*command, "status"], capture_output=True, text=True, check=True)
    print(f"status: {len(shown.stdout.splitlines())} lines")


def main(size=1.0):
    with tempfile.TemporaryDirectory() as folder:
        # A command's peak memory would otherwise start at this process's.
        with ProcessPoolExecutor(1, get_context("spawn")) as apart:
            *files, week = apart.submit(simulate, folder, size).result()
        measure(f"{folder}/workspace", files, week)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
