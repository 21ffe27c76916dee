import pytest
from tests.scenario.samples import load_with_map

from lomoro.scenario.maps.formats import sandbox


@pytest.fixture
def read(tmp_path):
    return lambda content, **keys: load_with_map(tmp_path, content, **keys).map


@pytest.fixture
def in_process(monkeypatch):
    """Read without the sandbox, which takes half a second to start."""
    monkeypatch.setattr(sandbox, "_run", sandbox.call_here)
