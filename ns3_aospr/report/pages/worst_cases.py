"""Draws a stored search: each worst attack on the map, and how the harm grew with the trials."""

from ...results.folders import RUN_MARK, SEARCH_KEY, slug
from ...results.result import Result, read_result
from ...results.worst_cases import WorstCases, example_folder, worst_file
from ..plots.search import attack_map, harm_against_trials
from ..plots.style import drawing
from ..text.worst_cases import origin, worst_tables, worst_verdict
from .page import Plot, write_page

_ATTACKS, _SEARCH = "The worst attacks", "The search"
_PLAIN_KEYS = ("kind", "power_dbm", "start_s", "hears_all", "position", "positions", "waypoints")


def report_worst_cases(found: WorstCases) -> None:
    """Writes the plots and the page into the search's folder."""
    manifest, search = found.manifest, found.manifest[SEARCH_KEY]
    folders = [found.folder / example_folder(router) for router in manifest["routers"]]
    examples = [read_result(folder) for folder in folders if (folder / RUN_MARK).is_file()]
    caption = (
        f"Each dot is a trial of {search['trial_rounds']} rounds, and each line the highest so "
        "far. The highest of many is lucky, so the tables have only fresh runs. Where a line is "
        "still rising, more --trials may find a worse attack."
    )
    with drawing():
        plots = [_map(found, example) for example in examples]
        plots.append(Plot(_SEARCH, "trials", caption, harm_against_trials(found)))
        write_page(
            found.folder,
            plots,
            next(iter(examples), None),
            ", under its worst attack",
            scenario=found.scenario,
            verdict=worst_verdict(found),
            tables=worst_tables(found),
            before_player=(_ATTACKS, _SEARCH),
            warnings=found.warnings,
            regret="none",
            command=manifest["command"],
            software=manifest["software"],
            failures=list(manifest["failures"].values()),
        )


def _map(found: WorstCases, example: Result) -> Plot:
    router, search = example.summary["router"], found.manifest[SEARCH_KEY]
    attack = found.manifest["worst"][router]
    first, *more = found.manifest["jammers"][attack]
    keys = ", ".join(f"{key} {value}" for key, value in first.items() if key not in _PLAIN_KEYS)
    what = f"{len(more) + 1} {first['kind']} jammers" if more else first["kind"]
    if keys and not more:
        what += f" with {keys}"
    caption = f"The worst attack on {router}, {origin(attack)}: {what}."
    if search["keep_out_m"] and not search["on_nodes"]:
        caption += " The keep-out is shaded."
    caption += f" It is in {worst_file(router).as_posix()}."
    return Plot(_ATTACKS, f"map-{slug(router)}", caption, attack_map(example, search["keep_out_m"]))
