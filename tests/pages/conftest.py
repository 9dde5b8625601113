import pytest


@pytest.fixture(autouse=True)
def short_films(monkeypatch):
    """The lab's fewest points, as with many rows. The browser tests play its whole film."""
    monkeypatch.setattr("pages.sections.learn.deform_lab._SWEEP_TIME", 0.0)
