"""The soak's draws of a site, of hopping, and of jammers' channels."""

from pathlib import Path
from typing import Any

import numpy as np

from ns3_aospr.network.channels import CHANNELS


def with_site(rng: np.random.Generator, scenario: dict[str, Any], noise: Path) -> dict[str, Any]:
    """The scenario with some of them. An access point may get a trace, in the file `noise`."""
    radio = scenario["radio"] | {"site_seed": int(rng.integers(1000))}
    if rng.random() < 0.4:  # an even draw over these keys' ranges all but misses the usual values
        radio |= {
            "shadowing_db": rng.choice([0, 4, 9]),
            "coherence_ms": rng.choice([0.5, 20, 200]),
            "survey_frames": rng.choice([0, 10, 100]),
        }
    jammers = [_tuned(rng, jammer, noise) for jammer in scenario["jammers"]]
    scenario = scenario | {"radio": radio, "jammers": jammers}
    if rng.random() < 0.5:
        dwell_ms = rng.choice([10, 10.7, 100, 5000])
        scenario["hopping"] = {"channels": _channels(rng), "dwell_ms": dwell_ms}
    return scenario


def _channels(rng: np.random.Generator) -> str | list[int]:
    if rng.random() < 0.4:
        return "all"
    return rng.choice(CHANNELS, rng.choice([1, 2, 8]), replace=False).tolist()


def _tuned(rng: np.random.Generator, jammer: dict[str, Any], noise: Path) -> dict[str, Any]:
    if jammer["kind"] != "wifi":
        return jammer | {"channels": _channels(rng)} if rng.random() < 0.5 else jammer
    jammer = jammer | {"wifi_channel": int(rng.integers(1, 14))}
    if rng.random() < 0.7:
        return jammer | {"load": rng.choice([0, 0.05, 0.3, 1])}
    np.savetxt(noise, rng.choice([-98, -60], 200, p=[0.7, 0.3]), "%d")
    return jammer | {"file": str(noise), "sample_ms": rng.choice([0.1, 1, 50])}
