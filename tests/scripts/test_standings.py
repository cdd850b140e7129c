"""The league's tables, on made-up runs."""

import pandas as pd
import pytest

from scripts.experiments import standings


def runs(costs):
    """Every router costs 40 ms, but for those in each regime's `costs`."""
    routers = (standings.OURS, *standings.RIVALS, *standings.CONTROLS)
    return pd.DataFrame(
        {
            "regime": regime,
            "draw": 0,
            "real": False,
            "router": router,
            "mean_cost_ms": own.get(router, 40),
            "airtime_per_delivered_ms": 10 if router == "gradient" else 5,
        }
        for regime, own in costs.items()
        for router in routers
    )


@pytest.mark.parametrize(("cost_ms", "close", "near"), [(10.5, 2, 2), (12, 1, 2), (13, 1, 1)])
def test_each_scenario_has_its_own_best_rival_and_no_control_is_one(capsys, cost_ms, close, near):
    calm = {standings.OURS: 20, "rpl": 20, standings.CONTROLS[0]: 1}
    standings.overall(runs({"calm": calm, "siege": {standings.OURS: cost_ms, "gradient": 10}}))
    row = next(row for row in capsys.readouterr().out.splitlines() if f"`{standings.OURS}`" in row)
    *_, within_close, within_near, worst, airtime = (c.strip() for c in row.split("|")[1:-1])
    assert (int(within_close), int(within_near), float(worst)) == (close, near, cost_ms / 10)
    assert airtime.startswith("0.50")
