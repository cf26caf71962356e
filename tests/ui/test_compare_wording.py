from math import nan
from types import SimpleNamespace

import pytest

from sigcca.stats.comparisons import SCORE
from sigcca.ui.compare.views import _disagreement


@pytest.mark.parametrize(
    ("interval", "p_value", "said"),
    [
        ((-0.19, 0.99), 0.01, "The interval includes 0 although p is below 0.05"),
        ((0.1, 0.9), 0.06, "The interval excludes 0 although p is not below 0.05"),
        ((0.1, 0.9), 0.01, ""),
        ((-0.1, 0.9), 0.3, ""),
        ((nan, nan), 0.3, ""),
    ],
)
def test_an_interval_that_contradicts_the_p_value_is_explained(interval, p_value, said):
    found = SimpleNamespace(kind=SCORE, interval=interval, p_value=p_value)
    assert _disagreement(found).partition(". ")[0] == said
