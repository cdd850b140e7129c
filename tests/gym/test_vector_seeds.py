"""The members of a vector, on a scenario that names a seed."""

import gymnasium
import pytest

from ns3_aospr.gym import RoutingEnv

OPTIONS = {"scenario": "siege", "rounds": 1, "overrides": {"seed": 4}}


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_members_count_up_from_it_as_if_reset_were_given_it(mode):
    envs = gymnasium.make_vec("ns3_aospr/Jamming-v0", 3, mode, **OPTIONS)
    seeds = [envs.reset(seed=seed)[1]["seed"].tolist() for seed in (None, None, 4, None)]
    envs.close()
    assert seeds[0] == [4, 5, 6] and seeds[:2] == seeds[2:] and len(set(seeds[1])) == 3


def test_so_do_those_of_any_vector_that_lists_them_but_not_single_environments():
    class Listed:
        def reset(self):
            return [env.reset()[1]["seed"] for env in self.envs]

    vector = Listed()
    vector.envs = [RoutingEnv(**OPTIONS) for _ in range(2)]
    with RoutingEnv(**OPTIONS) as single:
        assert single.reset()[1]["seed"] == 4 and vector.reset() == [4, 5]
