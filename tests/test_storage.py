import os
import stat
import subprocess
import sys

import pytest

from xlratesuite import InputError
from xlratesuite.storage import replacing

KILLED = """
import os, pathlib, sys
from xlratesuite.storage import replacing
with replacing(pathlib.Path(sys.argv[1])) as draft:
    draft.write_bytes(b"half")
    os._exit(9)
"""


def write(path, content=b"new"):
    with replacing(path) as draft:
        draft.write_bytes(content)


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode_and_its_draft_is_no_more_open(tmp_path, mode):
    path = tmp_path / "results"
    write(path, b"old")
    path.chmod(mode)
    with replacing(path) as draft:
        assert stat.S_IMODE(draft.stat().st_mode) & ~mode == 0
    assert stat.S_IMODE(path.stat().st_mode) == mode


def test_a_read_only_file_is_left_alone(tmp_path):
    path = tmp_path / "results"
    write(path, b"old")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write(path)
    assert [one.read_bytes() for one in tmp_path.iterdir()] == [b"old"]


def test_a_link_stays_a_link(tmp_path):
    write(tmp_path / "real", b"old")
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write(tmp_path / "link")
    assert ((tmp_path / "link").is_symlink(), (tmp_path / "real").read_bytes()) == (True, b"new")


def test_dead_drafts_are_cleared_and_live_ones_are_not(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED, tmp_path / "killed"], check=False)
    assert len(list(tmp_path.glob(".*.part"))) == 1
    old, colleagues, users = (
        tmp_path / name for name in (".0123456789ab.part", ".00000000-1-0123456789ab.part", ".film.part")
    )
    for path in (old, colleagues, users):
        path.touch()
    for path in (old, users):
        os.utime(path, (0, 0))
    with replacing(tmp_path / "slow") as live:
        write(tmp_path / "quick")
        assert set(tmp_path.glob(".*.part")) == {live, colleagues, users}
