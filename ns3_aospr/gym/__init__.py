"""Gymnasium environments, which importing this registers. docs/guide/gym.md describes them."""

try:
    import gymnasium
except ImportError:
    raise ImportError('ns3_aospr.gym needs the extra "gym": pip install ".[gym]"') from None

from .jamming import JammingEnv
from .policies.adapters import as_jammer, as_learner
from .routing import RoutingEnv

__all__ = ["JammingEnv", "RoutingEnv", "as_jammer", "as_learner"]

gymnasium.register("ns3_aospr/Routing-v0", f"{__name__}:RoutingEnv")
gymnasium.register("ns3_aospr/Jamming-v0", f"{__name__}:JammingEnv")
