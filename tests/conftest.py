import pytest

from optmodel.studies import api


@pytest.fixture(autouse=True)
def _no_warning_of_compiling(monkeypatch):
    """Which test meets an empty Numba cache is a matter of their order. Those of the warning start a process."""
    monkeypatch.setattr(api, "_note_compiling", lambda *_: None)
