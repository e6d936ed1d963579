import pytest

from graphlocal.backends.disk import reader


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.glg"


@pytest.fixture
def mapped(monkeypatch):
    """Small stores are opened the way large ones are: mapped, and not verified."""
    monkeypatch.setattr(reader, "LOADED_WHOLE", 0)


@pytest.fixture
def cold(mapped, monkeypatch):
    """Every read goes the way it does when the pages are not in memory."""
    monkeypatch.setattr(reader.Pager, "is_cold", lambda self: True)
