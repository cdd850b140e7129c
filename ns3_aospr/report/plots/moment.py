"""One round of a run that is under way, as the player would show it, but as an array of pixels."""

from collections import Counter
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection

from ...learning.routes.dag import Floats
from ...results.result import describe_network
from ...scenario.prepared import PreparedScenario
from ...sim.score.records import DATA
from ..lettering import LABEL_PT
from .map import draw_emitters, draw_failures, draw_nodes, new_map
from .scene import on_patrol, on_track
from .style import COLOURS, JAMMER_COLOUR, drawing, jammer_look

RECENT_ROUNDS = 20
"""A link is shaded by its use in this many rounds."""

_PIXELS, _DPI = 512, 100
_LEAST_SHADE, _USE_SHADE = 0.1, 0.5  # a used link's opacity, and what use in every round adds
_LIT, _UNLIT = 0.8, 0.12  # an emitter's opacity
_ROUNDING_MS = 1e-3  # a burst that ends as the round begins is not of this round


def picture_of_round(
    prepared: PreparedScenario, now_ms: float, hops: np.ndarray, bursts: Floats
) -> np.ndarray:
    """The round that ends at this time, from the recent hops and bursts. All count from round 0."""
    scenario, network, now_s = prepared.scenario, describe_network(prepared, []), now_ms / 1000
    began_ms = now_ms - scenario.slot_ms
    with drawing():
        figure, axes, place = new_map(network)
        axes.update_datalim(list(place.values()))
        place |= {name: on_track(track, now_s) for name, track in network["waypoints"].items()}
        points = np.array([place[name] for name in network["nodes"]])

        data = hops[(hops["kind"] == DATA) & (hops["receiver"] >= 0)]
        use = Counter(
            map(tuple, np.sort([data["sender"], data["receiver"]], axis=0).T[data["received"] > 0])
        )
        shades: Any = [
            (COLOURS[0], _LEAST_SHADE + _USE_SHADE * min(1, n / RECENT_ROUNDS))
            for n in use.values()
        ]
        axes.add_collection(
            LineCollection([points[list(link)] for link in use], colors=shades, lw=6)
        )
        for hop in data[data["enqueued_ns"] >= 1e6 * began_ms - 1]:
            colour = "black" if hop["received"] else JAMMER_COLOUR
            arrow = {"arrowstyle": "-|>", "color": colour, "lw": 1.5, "shrinkA": 8, "shrinkB": 8}
            axes.annotate("", points[hop["receiver"]], points[hop["sender"]], arrowprops=arrow)

        draw_nodes(axes, network, place)
        failing = [f for f in network["failures"] if f["start_s"] < now_s <= (f["stop_s"] or now_s)]
        draw_failures(axes, failing, place)
        lit = {
            (int(j), int(e))
            for j, e, on, off, _ in bursts
            if on < now_ms and off > began_ms + _ROUNDING_MS
        }
        for jammer, emitters in enumerate(network["emitters"]):
            at: Any = on_patrol(scenario, jammer, [now_s])
            if at is None:
                at = [place[each] if isinstance(each, str) else each[:2] for each in emitters]
            glow = [
                _LIT if (jammer, emitter) in lit else _UNLIT for emitter in range(len(emitters))
            ]
            _, colour = jammer_look(scenario.jammers[jammer].kind)
            draw_emitters(axes, at, len(place), colour, alpha=glow)

        axes.set(xlabel="x (m)")
        rounds = round(now_ms / scenario.slot_ms)
        axes.set_title(
            f"{now_s:.2f} s, after {rounds} of {scenario.rounds} rounds", fontsize=LABEL_PT
        )
        figure.set(size_inches=(_PIXELS / _DPI,) * 2, dpi=_DPI)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
