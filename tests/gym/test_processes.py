import gc
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from ns3_aospr import Learner, RunError
from ns3_aospr.gym import JammingEnv, RoutingEnv

ACTION = np.zeros(42)
TRAINER = """
import gymnasium, ns3_aospr.gym
envs = gymnasium.make_vec("ns3_aospr/Routing-v0", 2, "async")
envs.reset(seed=1)
print("ready", flush=True)
while True:
    envs.step(envs.action_space.sample())
"""


def pid_of(env):
    return env._simulator._process._pid


def living(session):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, _, _, own = path.read_text().rpartition(")")[2].split()[:4]
        except OSError:
            continue
        found += [path] * (int(own) == session and state != "Z")
    return found


@pytest.mark.parametrize(
    ("harm", "message"), [(signal.SIGKILL, "ended by SIGKILL"), (signal.SIGSTOP, "no progress")]
)
@pytest.mark.slow
def test_a_dead_or_stuck_simulator_raises_and_reset_starts_another(harm, message):
    with RoutingEnv(timeout_s=2) as env:
        env.reset(seed=1)
        first, pid = env.step(ACTION)[4], pid_of(env)
        os.kill(pid, harm)
        with pytest.raises(RunError, match=message):
            env.step(ACTION)
        assert not Path(f"/proc/{pid}").exists()
        env.reset(seed=1)
        assert env.step(ACTION)[4] == first


def test_an_exception_in_the_attacked_router_comes_out_of_step():
    class Broken(Learner):
        def choose(self):
            raise KeyError("my own mistake")

    with JammingEnv(router=Broken) as env, pytest.raises(KeyError, match="my own mistake"):
        env.reset(seed=1)
        env.step(np.zeros(4))


def test_the_process_ends_with_its_environment_and_not_with_the_thread_that_made_it():
    with ThreadPoolExecutor(1) as pool:
        closed = pool.submit(RoutingEnv).result()
    dropped = RoutingEnv()
    pids = [pid_of(closed), pid_of(dropped)]
    closed.reset(seed=1)
    closed.step(ACTION)
    assert pid_of(closed) == pids[0]
    closed.close()
    closed.close()
    del dropped
    gc.collect()
    assert not any(Path(f"/proc/{pid}").exists() for pid in pids)


@pytest.mark.slow
def test_ctrl_c_leaves_nothing_running():
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "start_new_session": True}
    program = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + TRAINER
    with subprocess.Popen([sys.executable, "-c", program], **options) as trainer:
        assert trainer.stdout.readline() == b"ready\n" and len(living(trainer.pid)) >= 5
        os.killpg(trainer.pid, signal.SIGINT)
        trainer.wait(60)
    deadline = time.monotonic() + 30
    while living(trainer.pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert living(trainer.pid) == []
