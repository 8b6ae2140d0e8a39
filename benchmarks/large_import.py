"""Importing simulated tag recoveries in the PSC format, against DuckDB's own reading of them."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import duckdb

from benchmarks.timing import SALMONCAST, seconds

# The columns that are read, then as many others as a real export has.
RECOVERIES = """
    SELECT
        'R' AS record_code, '4.1' AS format_version, 20200101 AS submission_date,
        ['ADFG', 'CDFO', 'WDFW', 'ODFW'][i % 4 + 1] AS reporting_agency, 'S' || i AS recovery_id,
        1975 + i % 47 AS run_year,
        run_year * 10000 + (4 + i % 7) * 100 + 1 + i % 28 AS recovery_date,
        [10, 11, 23, 40, 50][i % 5 + 1] AS fishery,
        (1 + i % 6) || 'M1NW04  ' || hash(i) % 9000 AS recovery_location_code,
        if(i % 19 = 0, 2, 1) AS tag_status, lpad((hash(i, 1) % 80000)::VARCHAR, 6, '0') AS tag_code,
        1 + (i % 31 = 0)::INT AS sample_type, 1 + hash(i, 2) % 900 / 100 AS estimated_number,
        'SIMULATED PLACE ' || hash(i) % 9000 AS recovery_location_name,
        {others}
    FROM range({rows}) AS numbers(i)
"""
OTHERS = ", ".join(f"{'NULL' if n % 2 else f'i % {7 * n + 2}'} AS other_{n}" for n in range(29))


def seconds_and_memory(*command):
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1e6


def main():
    for rows in (500_000, 5_000_000):
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "recoveries.csv")
            duckdb.sql(RECOVERIES.format(others=OTHERS, rows=rows)).write_csv(str(file))
            read = f"CREATE TABLE t AS FROM read_csv('{file}'); CHECKPOINT"
            bare = f"import duckdb; duckdb.connect('{folder}/bare.duckdb').execute({read!r})"
            theirs = seconds(sys.executable, "-c", bare)
            seconds(SALMONCAST, "-w", folder, "init")
            ours, memory = seconds_and_memory(SALMONCAST, "-w", folder, "import", file)
            print(f"{rows:,} rows: {ours:.0f} s, {ours / theirs:.1f} × DuckDB, {memory:.1f} GB")


if __name__ == "__main__":
    main()
