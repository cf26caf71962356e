import numpy as np
import pytest

import sigcca
from sigcca.stats.correlation import isc_of_centred


@pytest.mark.parametrize("flaw", ["none", "a flat subject", "a gap"])
def test_the_quick_isc_is_the_isc(flaw):
    random = np.random.default_rng(0)
    z = random.normal(size=(4, 3, 50)) * [[1], [1e-3], [1e3]] + random.normal(0.3, size=(3, 50))
    if flaw == "a flat subject":
        z[1] = 0
    if flaw == "a gap":
        z[1, :, 10:20] = np.nan
    expected = sigcca.isc(z[:, None])[0]
    np.testing.assert_allclose(isc_of_centred(z.astype(np.float32)), expected, atol=1e-6)
