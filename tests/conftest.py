import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# Each module in tests/plugins brings the fixtures of one area.
pytest_plugins = [
    f"tests.plugins.{path.stem}" for path in sorted(Path(__file__).parent.glob("plugins/[!_]*.py"))
]


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the files that tests index out of the user's own cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GRAPHLOCAL_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def real_graphs():
    """The folder of public graphs that docs/explanation/testing.md lists."""
    folder = os.environ.get("GRAPHLOCAL_TEST_DATA")
    if not folder:
        pytest.skip("GRAPHLOCAL_TEST_DATA does not name a folder of real graphs")
    return Path(folder)
