import numpy as np
import pytest
from statsmodels.api import OLS

from debtsim.estimators.inference import sandwich


@pytest.mark.parametrize(("periods", "lags"), [(100, 4), (720, 6)])
def test_the_sandwich_is_newey_and_wests(periods, lags):
    x, y = np.split(np.random.default_rng(0).normal(size=(periods, 3)).cumsum(axis=0), [2], 1)
    theirs = OLS(y, x).fit(cov_type="HAC", cov_kwds={"maxlags": lags, "use_correction": False})
    ours = sandwich(np.linalg.inv(x.T @ x), x * theirs.resid[:, None])
    np.testing.assert_allclose(ours, theirs.cov_params(), rtol=1e-9)
