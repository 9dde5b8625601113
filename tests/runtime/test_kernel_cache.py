"""Each `start` imports a small package afresh, as a new process would."""

import errno
import importlib
import sys
from pathlib import Path

import numba
import pytest

from core.runtime.kernel_cache import SUFFIX

SOURCES = {
    "constants": "import numpy\nNEAR = 1\nFAR = 10\nBY_MODULE = 100\nTABLE = numpy.array([1000])",
    "inner": (
        "from core.runtime.kernel import inner_kernel\nfrom .constants import FAR\n"
        "@inner_kernel\ndef far(x):\n    return x * FAR + 0"
    ),
    "outer": (
        "from core.runtime.kernel import kernel\nfrom . import constants\n"
        "from .constants import NEAR, TABLE\nfrom .inner import far\n"
        f"@kernel\ndef total{'_of_it_all' * 30}(x):\n"
        "    return NEAR + far(x) + constants.BY_MODULE + TABLE[0]\n"
        f"total = total{'_of_it_all' * 30}"
    ),
}


class Package:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        for name, source in SOURCES.items():
            (folder / f"{name}.py").write_text(source)

    def start(self):
        """The kernel's answer, and whether it had to be compiled."""
        for name in [name for name in sys.modules if name.startswith(self.folder.name)]:
            del sys.modules[name]
        importlib.invalidate_caches()
        total = importlib.import_module(f"{self.folder.name}.outer").total
        return total(1), bool(total.stats.cache_misses)

    @property
    def kept(self):
        return sorted((self.folder / "__pycache__").iterdir())


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    return Package(tmp_path / f"kernels_{tmp_path.name}")


def test_a_kernel_is_compiled_once_and_kept_under_a_short_name(package):
    assert [package.start(), package.start()] == [(1111, True), (1111, False)]
    # No longer than the name of Python's own file for a module called "outliers".
    assert [(path.suffix, len(path.name) <= 24) for path in package.kept] == [(SUFFIX, True)] * 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: content[:2000] + bytes(b ^ 1 for b in content[2000:2064]) + content[2064:],
    ],
    ids=["empty", "cut short", "zeros", "inside the machine code"],
)
def test_a_damaged_file_is_compiled_again_and_mended(package, damage):
    package.start()
    for path in package.kept:
        path.write_bytes(damage(path.read_bytes()))
    assert [package.start(), package.start()] == [(1111, True), (1111, False)]


def test_a_full_disk_costs_only_time(package, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert package.start() == (1111, True) and package.kept == []


def test_a_file_that_can_be_neither_read_nor_replaced_costs_only_time(package):
    package.start()
    for path in (kept := package.kept):
        path.unlink()
        path.mkdir()
    assert package.start() == (1111, True) and package.kept == kept


@pytest.mark.parametrize(
    ("module", "old", "new", "answer"),
    [
        ("constants", "NEAR = 1", "NEAR = 2", 1112),
        ("constants", "FAR = 10", "FAR = 20", 1121),
        ("constants", "BY_MODULE = 100", "BY_MODULE = 200", 1211),
        ("constants", "[1000]", "[2000]", 2111),
        ("inner", "+ 0", "+ 5", 1116),
    ],
)
def test_a_change_in_another_module_is_compiled_in(package, module, old, new, answer):
    package.start()
    (package.folder / f"{module}.py").write_text(SOURCES[module].replace(old, new))
    assert package.start() == (answer, True) and len(package.kept) == 2


def test_another_numba_compiles_again(package, monkeypatch):
    package.start()
    monkeypatch.setattr(numba, "__version__", "9.0")
    assert package.start() == (1111, True)
