"""Kill `import` and `refresh` at random moments of their writing, and see what survives."""

import random
import subprocess
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.timing import SALMONCAST, query, seconds

STOCKS = ("Alder", "Birch", "Cedar")


def returns(years, chance):
    rows = (f"{s},{year},{chance.randint(500, 1500)}\n" for s in STOCKS for year in years)
    return "stock,return_year,fish\n" + "".join(rows)


def published(root):
    """The rows of data, the runs, and the forecasts."""
    ((rows, runs),) = query(root, "SELECT count(*), (SELECT count(*) FROM runs) FROM returns")
    return rows, runs, query(root, "SELECT stock, year, model, p50 FROM forecasts ORDER BY ALL")


def write(root, arguments, kill_after=None):
    """Return the seconds from taking the lock to the end, and what the command said."""
    holder = root / "store" / "writer.txt"
    holder.unlink()
    command = [SALMONCAST, "-w", root, *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while not holder.exists() and process.poll() is None:
            time.sleep(0.002)
        start = time.perf_counter()
        if kill_after is not None:
            time.sleep(kill_after)
            process.kill()
        said = process.stderr.read()
    return time.perf_counter() - start, said


def study(folder, kills, seed=1):
    """Count the kills by what they left published. A broken promise raises an error."""
    root, chance, lengths, found = folder / "workspace", random.Random(seed), {}, Counter()
    seconds(SALMONCAST, "-w", root, "init")
    for turn in range(kills + 2):
        name = ("import", "refresh")[turn % 2]
        file = folder / "new.csv" if name == "import" else root / "inbox" / "new.csv"
        file.write_text(returns([1900 + turn] if turn else range(1888, 1901), chance))
        arguments = [name, file] if name == "import" else [name]
        if name not in lengths:
            lengths[name], _ = write(root, arguments)
            continue
        rows, runs, forecasts = old = published(root)
        # Committing and publishing come last, so late moments are drawn more often.
        _, said = write(root, arguments, 1.1 * lengths[name] * chance.random() ** 0.5)
        left = published(root)
        seconds(SALMONCAST, "-w", root, "refresh")
        rows_then, _, forecasts_then = published(root)
        whole = rows + len(STOCKS)
        new = (whole, runs, forecasts) if name == "import" else (whole, runs + 1, forecasts_then)
        assert left in (old, new), f"kill {turn} left a mixture"
        accepted = name == "refresh" or left == new or " added, " in said
        assert rows_then in ([whole] if accepted else [rows, whole]), f"kill {turn} lost rows"
        found[name, "new" if left == new else "old", "kept" if rows_then == whole else "none"] += 1
    return found


def main():
    with tempfile.TemporaryDirectory() as folder:
        for (name, left, rows), count in sorted(study(Path(folder), 50).items()):
            print(f"{name} killed {count} times: published file wholly {left}; new rows {rows}")


if __name__ == "__main__":
    main()
