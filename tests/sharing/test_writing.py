"""A file is written whole or not at all."""

import os
import stat
import threading

import pytest

import gofcore as gof
from gofcore.sharing.writing import write_file

resource = pytest.importorskip("resource")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (file := tmp_path / "report.html").write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(gof.GofError, match=r"Cannot write .*report\.html"):
            write_file(file, bytes(5000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_a_link_and_the_permissions_stay(tmp_path):
    (file := tmp_path / "report.html").touch(0o600)
    (link := tmp_path / "latest.html").symlink_to(file)
    write_file(link, b"new")
    assert link.is_symlink()
    assert (file.read_bytes(), stat.S_IMODE(file.stat().st_mode)) == (b"new", 0o600)


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    (writer := threading.Thread(target=write_file, args=(pipe, b"new"))).start()
    assert pipe.read_bytes() == b"new"
    writer.join()
    assert pipe.is_fifo()
