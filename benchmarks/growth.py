"""The size of the example's store over 200 nights, each with a new day of simulated catch."""

import random
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.timing import SALMONCAST, seconds
from jobs.engine.refresh import refresh
from warehouse.store.database import open_store
from warehouse.workspace import Workspace


def sizes(workspace, nights):
    """Before the first night, and after each."""
    chance = random.Random(1)
    yield workspace.store.stat().st_size
    for night in range(nights):
        season, day = divmod(night, 80)
        when = date(2000 + season, 9, 1) + timedelta(day)
        catch = round(chance.uniform(200, 600) * 2 ** -(((day - 45) / 12) ** 2))
        (workspace.inbox / "night.csv").write_text(
            f"fishery,stock,date,catch,effort\nAlbion,Fraser chum,{when},{catch},12\n"
        )
        with open_store(workspace, "refresh", print) as db:
            run = refresh(db, workspace, lambda tasks, label: tasks, settle_seconds=0)
        assert run.computed
        assert not run.troubles
        yield workspace.store.stat().st_size


def main():
    with tempfile.TemporaryDirectory() as folder:
        seconds(SALMONCAST, "demo", folder)
        first, *later = sizes(Workspace(Path(folder)), 200)
        print(
            f"store: {first / 1e6:.1f} MB after the first run, {later[-1] / first:.2f} × that "
            f"after 200 more, and at most {max(later) / first:.2f} ×"
        )


if __name__ == "__main__":
    main()
