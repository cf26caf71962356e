from dataclasses import replace

import pytest

from sigcca import analyse
from tests.export.sample import SETTINGS, sample_data


@pytest.fixture(scope="session")
def result():
    return analyse(sample_data(), SETTINGS, with_paper_line=True, with_decoding=True)


@pytest.fixture(scope="session")
def plain_result():
    """Without a stimulus or positions."""
    data = replace(sample_data(), stimulus=None, positions={})
    return analyse(data, SETTINGS.replace(n_components=1))
