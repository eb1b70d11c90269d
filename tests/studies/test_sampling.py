"""Latin hypercubes, against SciPy's distributions."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from outfall.studies.sampling import Distribution, latin_hypercube


@st.composite
def distributions(draw):
    """Ours, and SciPy's cumulative function."""
    centre, width, share = draw(st.floats(1, 100)), draw(st.floats(0.1, 50)), draw(st.floats(0, 1))
    kind = draw(st.sampled_from(["uniform", "triangular", "normal", "lognormal"]))
    if kind == "uniform":
        return Distribution(low=centre, high=centre + width), stats.uniform(centre, width).cdf
    if kind == "triangular":
        ours = Distribution(distribution=kind, low=centre, mode=centre + share * width, high=centre + width)
        return ours, stats.triang(share, centre, width).cdf
    ratio = 1 + (width / centre) ** 2
    lognormal = stats.lognorm(math.sqrt(math.log(ratio)), scale=centre / math.sqrt(ratio))
    theirs = stats.norm(centre, width) if kind == "normal" else lognormal
    assert (theirs.mean(), theirs.std()) == pytest.approx((centre, width))
    low, high = draw(st.sampled_from([None, share * centre])), draw(st.sampled_from([None, centre + width]))
    below, top = theirs.cdf([-math.inf if low is None else low, high or math.inf])
    ours = Distribution(distribution=kind, mean=centre, sd=width, low=low, high=high)
    return ours, lambda values: (theirs.cdf(values) - below) / (top - below)


@given(distributions(), st.integers(1, 300), st.integers(0, 2**63))
def test_each_stratum_of_equal_probability_has_one_sample(distribution, samples, seed):
    ours, cdf = distribution
    drawn = latin_hypercube({"x": ours}, samples, seed)["x"]
    assert np.sort(np.floor(cdf(drawn) * samples)).tolist() == list(range(samples))


@given(st.integers(0, 2**32))
def test_the_seed_and_the_name_alone_decide_a_sample(seed):
    unit = Distribution(low=0, high=1)
    both = latin_hypercube({"tank1.kla": unit, "tank2.kla": unit}, 1000, seed)
    assert np.array_equal(both["tank2.kla"], latin_hypercube({"tank2.kla": unit}, 1000, seed)["tank2.kla"])
    reseeded = latin_hypercube({"tank2.kla": unit}, 1000, seed + 1)["tank2.kla"]
    # Five standard deviations of a correlation by chance.
    for other in (both["tank1.kla"], reseeded):
        assert abs(stats.spearmanr(other, both["tank2.kla"]).statistic) < 5 / math.sqrt(1000)
