import shutil

import pytest

from benchmarks.server import serving


@pytest.fixture(scope="session")
def _demo_data(tmp_path_factory):
    home = tmp_path_factory.mktemp("demo")
    with serving(home, "--demo"):
        return home


@pytest.fixture
def demo_home(_demo_data, tmp_path):
    """A data folder in which the demo has run once."""
    return shutil.copytree(_demo_data, tmp_path / "data")
