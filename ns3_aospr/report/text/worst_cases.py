"""A search's worst cases as text: its tables, its means and its verdict."""

from typing import Any

from ...results.folders import SEARCH_KEY
from ...results.worst_cases import COST, NO_ATTACK, OWN_ATTACK, WorstCases
from ...sim.score.scores import SCORES
from .tables import Table

LOWER_BOUND = "A search gives a lower bound on the harm: a worse attack may exist."


def worst_tables(found: WorstCases) -> list[Table]:
    """The worst cases; and, with several routers, each one under each one's attack."""
    tables = [_worst_table(found)]
    if len(found.table) > 1:
        tables.append(_meetings_table(found))
    return tables


def worst_verdict(found: WorstCases) -> str:
    """What the worst attack does to the one router, or to those that bear it best and worst."""
    ordered = found.table.dropna(subset="worst_ms").sort_values("worst_ms", kind="stable")
    if ordered.empty:
        return "No run under the worst attacks finished."
    best, last = ordered.iloc[0], ordered.iloc[-1]
    if len(ordered) == 1:
        return (
            f"The worst attack found takes the cost of {best['router']} from "
            f"{SCORES[COST].text(best['no_attack_ms'])} ms to {_cost(best, 'worst_ms')} ms."
        )
    return (
        f"Under the worst attacks found, costs run from {_cost(best, 'worst_ms')} ms for "
        f"{best['router']} to {_cost(last, 'worst_ms')} ms for {last['router']}."
    )


def means_in_words(found: WorstCases) -> str:
    """What the attacker was allowed, in a sentence."""
    search = found.manifest[SEARCH_KEY]
    emitters = f"{search['emitters']} emitters" if search["emitters"] > 1 else "1 emitter"
    at_once = f", {search['budget']} on at once" if search["emitters"] > 1 else ""
    where = "anywhere"
    if search["keep_out_m"] and search["on_nodes"]:
        where = "at nodes other than the flows' ends"
    elif search["keep_out_m"]:
        where = f"at least {search['keep_out_m']:g} m from the flows' ends"
    return f"The attacker has {emitters} of {search['power_dbm']:g} dBm{at_once}, {where}."


def origin(attack: str) -> str:
    """Where the attack of this name comes from."""
    return "the scenario's own" if attack == OWN_ATTACK else f"found for {attack}"


def _cost(row: Any, column: str) -> str:
    return SCORES[COST].text(row[column], row[f"{column}_ci"])


def _title(found: WorstCases, subject: str) -> str:
    seeds = len(found.manifest["seeds"])
    how = f"means of {seeds} fresh seeds, with 95% intervals" if seeds > 1 else "one fresh seed"
    return f"{subject}: {how}"


def _worst_table(found: WorstCases) -> Table:
    costs = {"no_attack_ms": "No attack (ms)"}
    if OWN_ATTACK in found.manifest["jammers"]:
        costs["own_attack_ms"] = "Scenario's attack (ms)"
    costs["worst_ms"] = "Worst found (ms)"
    rows = [
        [
            row["router"],
            *(_cost(row, column) for column in costs),
            row["worst_kind"],
            SCORES["delivery_ratio"].text(
                row["worst_delivery_ratio"], row["worst_delivery_ratio_ci"]
            ),
        ]
        for _, row in found.table.iterrows()
    ]
    headings = ["Router", *costs.values(), "Its kind", "Delivered under it (%)"]
    note = f"{means_in_words(found)} {LOWER_BOUND}"
    return Table(_title(found, "Cost"), headings, rows, note=note, note_is_for_all=True)


def _meetings_table(found: WorstCases) -> Table:
    """A row an attack, since there is more room for a name there."""
    routers = found.manifest["routers"]
    costs = found.intervals.set_index(["attack", "router"])
    rows = [
        [attack, *(_cost(costs.loc[attack, router], COST) for router in routers)]
        for attack in found.manifest["jammers"]
        if attack not in (NO_ATTACK, OWN_ATTACK)
    ]
    title = _title(found, "Each router's cost in ms under each one's attack")
    return Table(title, ["Attack found for", *routers], rows)
