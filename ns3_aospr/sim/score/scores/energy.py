"""Energy without idle listening, which dwarfs the rest and hardly depends on the router."""

from .score import Run, Score


def _total_mj(run: Run) -> float:
    return run.nodes["active_mj"].sum()


def _busiest_mj(run: Run) -> float:
    return run.nodes["active_mj"].max()


SCORES = (
    Score("active_energy_mj", "Energy, less idling", _total_mj, "J", 1e-3, ".2f"),
    Score(
        "max_node_active_energy_mj", "Energy of the busiest node", _busiest_mj, "mJ", place="csv"
    ),
)
