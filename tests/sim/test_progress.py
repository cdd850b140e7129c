"""The progress bar and the watchdog follow the simulation's own clock."""

import time

from ns3_aospr.learning.fixed import RandomRoute
from support import line, run

from ns3_aospr.scenario.loading import load_scenario
from ns3_aospr.scenario.prepared import prepare
from ns3_aospr.sim.native import events
from ns3_aospr.sim.preload import preload
from ns3_aospr.sim.simulation import Simulation
from ns3_aospr.study.isolation import run_isolated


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


def test_a_run_whose_every_round_is_slow_is_not_taken_for_hung():
    class Slow(RandomRoute):
        def choose(self):
            time.sleep(0.15)
            return super().choose()

    assert len(run(line(rounds=16, slot_ms=50), router=Slow, timeout_s=1.5).packets) == 16


def test_a_run_whose_events_go_round_at_one_instant_is_taken_for_hung():
    prepared = prepare(load_scenario(line()))
    preload([prepared])

    def spin(progress):
        simulation = Simulation(prepared)
        events.repeat(lambda turn: None, 100, 0, range(2**31 - 1))
        simulation.run(progress)

    [(_, failure)] = run_isolated([(None, spin)], 1, 0.5, lambda key, share: None)
    assert "no progress" in failure.message
