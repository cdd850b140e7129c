"""The progress bar and the watchdog follow the simulation's own clock."""

import time

import pytest
from support import line, run

from ns3_aospr.learning.fixed import RandomRoute
from ns3_aospr.scenario.files.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.native import events
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import Simulation
from ns3_aospr.study.running.isolation import run_isolated


def test_the_warm_up_counts_as_progress():
    shares = []
    prepared = prepare(load_scenario(line(rounds=20, router={"name": "flooding"})))
    simulation = Simulation(prepared)
    simulation.add_flows()
    simulation.run(lambda share: shares.append((simulation.radios.now_ms(), share)))
    assert shares == sorted(shares, key=lambda told: told[1]) and shares[-1][1] == 1
    # Early packets fill the last 10 s of the 60, and the scored ones take 10 s more.
    assert max(share for now_ms, share in shares if now_ms < -10_000) < 0.1
    assert 0.25 < max(share for now_ms, share in shares if now_ms <= 0) < 0.55


@pytest.mark.slow
def test_a_run_that_is_slow_to_start_and_to_go_on_is_not_taken_for_hung():
    class Slow(RandomRoute):
        def __init__(self, routes, rng):
            time.sleep(0.2)
            super().__init__(routes, rng)

        def choose(self):
            time.sleep(0.2)
            return super().choose()

    flows = [{"source": 0, "destination": node} for node in range(1, 7)]
    scenario = line(7, rounds=1, slot_ms=60, flows=flows)
    assert len(run(scenario, router=Slow, timeout_s=1).packets) == 6


def test_a_run_whose_events_go_round_at_one_instant_is_taken_for_hung():
    prepared = prepare(load_scenario(line()))
    preload([prepared])

    def spin(progress):
        simulation = Simulation(prepared)
        events.repeat(lambda turn: None, 100, 0, range(2**31 - 1))
        simulation.run(progress)

    [(_, failure)] = run_isolated([(None, spin)], 1, 0.5, lambda key, share: None)
    assert "no progress" in failure.message
