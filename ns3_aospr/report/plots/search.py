"""The plots of a search: the harm found against the trials spent, and the keep-out on a map."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ...results.result import Result
from ...results.worst_cases import WorstCases
from .map import draw_map
from .scene import first_places
from .style import add_legend, legend_label, look, new_axes

_KEEP_OUT_COLOUR = "#E4F3EA"


def harm_against_trials(found: WorstCases) -> Figure:
    """For each router, a dot a trial and a line through the highest cost so far."""
    figure, axes = new_axes("Trials", "Cost in a trial (ms)")
    for index, (router, own) in enumerate(found.trials.groupby("router", sort=False)):
        style, costs_ms = look(index), own["trial_cost_ms"]
        axes.plot(own["trial"], costs_ms, ".", color=style["color"], alpha=0.35, markersize=4)
        highest_ms = costs_ms.cummax().ffill()
        label = legend_label(str(router))
        axes.plot(own["trial"], highest_ms, drawstyle="steps-post", label=label, **style)
    axes.set_xlim(left=0)
    axes.set_ylim(0, 1.08 * found.trials["trial_cost_ms"].max())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    add_legend(figure, axes)
    return figure


def attack_map(result: Result, keep_out_m: float) -> Figure:
    """A run's map, with the ground that the attacker had to keep out of shaded."""
    figure = draw_map(result)
    network = result.network
    if network["in_metres"] and keep_out_m:
        place = first_places(network)
        ends = [flow[end] for flow in network["flows"] for end in ("source", "destination")]
        for end in dict.fromkeys(ends):
            # As an artist and not a patch, so that it does not widen the map.
            shade = Circle(place[end], keep_out_m, color=_KEEP_OUT_COLOUR, linewidth=0, zorder=0)
            figure.axes[0].add_artist(shade)
    return figure
