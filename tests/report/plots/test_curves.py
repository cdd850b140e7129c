import numpy as np
import pandas as pd
import pytest

from ns3_aospr.report.plots.binned import Binned
from ns3_aospr.report.plots.curves import over_time
from ns3_aospr.sim.score.totals.curves import Curves


@pytest.mark.parametrize(
    ("rounds", "last_window"), [(1, 1), (40, 1), (500, 10), (1000, 28), (2000, 50)]
)
def test_the_last_window_has_at_least_half_of_the_rounds_of_the_others(rounds, last_window):
    curves = Curves(rounds, deadline_ms=200)
    curves.add(np.arange(rounds), np.r_[np.full(rounds - 1, 10), np.nan])  # the last is lost
    run = Binned({"rounds": rounds}, pd.DataFrame(curves.over_rounds()), pd.DataFrame(), None)
    x, y = over_time({"etx": [run]}, "delivery").axes[0].lines[0].get_data()
    assert (x[-1], y[-1]) == pytest.approx((rounds - last_window / 2, 100 - 100 / last_window))
