import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=15,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_caches(tmp_path_factory):
    """No test reads or fills the caches of whoever runs it."""
    os.environ["SIGCCA_DATA"] = str(tmp_path_factory.mktemp("downloads"))
    os.environ["SIGCCA_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def shared():
    """The folder of real recordings and reference code that may lie beside the checkout."""
    if not (SHARED / "data").is_dir():
        pytest.skip("needs the real recordings in ../shared, which are not part of the project")
    return SHARED
