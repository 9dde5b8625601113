"""Permissions are mocked, since they do not bind the root user."""

import errno
from pathlib import Path

import pytest

from core import InputError
from core.runtime import files


def test_a_read_only_file_is_refused_before_the_work(tmp_path, monkeypatch):
    (target := tmp_path / "report.html").write_text("kept")
    monkeypatch.setattr(files.os, "access", lambda path, mode: False)
    with pytest.raises(InputError, match="read-only"):
        files.check_writable(target)


def test_a_read_only_folder_is_refused_before_the_work(tmp_path, monkeypatch):
    def refuse(path, exist_ok):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "touch", refuse)
    with pytest.raises(InputError, match="Permission denied"):
        files.check_writable(tmp_path / "report.html")


def test_the_check_leaves_nothing_behind(tmp_path):
    files.check_writable(tmp_path / "report.html")
    assert not list(tmp_path.iterdir())
