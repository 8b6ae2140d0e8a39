"""Nothing that a release offered to programs may go."""

from tests.releases.surface import surface
from tests.samples import ROOT


def test_each_released_command_setting_column_file_and_name_is_still_there(demo):
    now = set(surface(demo.root))
    releases = sorted((ROOT / "tests" / "data").glob("release_*/surface.txt"))
    assert releases
    for file in releases:
        assert [line for line in file.read_text("utf-8").splitlines() if line not in now] == []
