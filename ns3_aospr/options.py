"""The arguments of the commands, each with its type and its help.

`api.py` lists them in its functions' signatures, and the command line is made from those.
"""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from .scenario.files.loading import ScenarioSource
from .study.request import JammerChoice, RouterChoice


@dataclass(frozen=True)
class Flag:
    """How an argument is given on the command line. One with no `name` goes by its place."""

    name: str | None
    metavar: str | None
    help: str
    typed_as: Any = str
    """The type of the words on the command line."""


AnyPath = str | os.PathLike[str]

Scenario = Annotated[
    ScenarioSource, Flag(None, "SCENARIO", "A TOML file, or a name from `aospr list`.")
]
Folder = Annotated[AnyPath, Flag(None, "DIR", "A result's folder.")]
Router = Annotated[
    RouterChoice | None, Flag("--router", "NAME", "A name from `aospr list`, or module:Class.")
]
Routers = Annotated[
    Sequence[RouterChoice] | None,
    Flag("--routers", "A,B,...", "The first is the reference. NAME+KEY=VALUE sets a router key."),
]
Rounds = Annotated[int | None, Flag("--rounds", "N", "Packets in each flow.", int)]
Seed = Annotated[int | None, Flag("--seed", "S", "The seed, or the first of the seeds.", int)]
Seeds = Annotated[int, Flag("--seeds", "K", "How many seeds.", int)]
Out = Annotated[AnyPath | None, Flag("--out", "DIR", "The result's folder; else under results/.")]
Overrides = Annotated[
    Mapping[str, Any] | None,
    Flag("--set", "KEY=VALUE", "Overrides a key, such as jammers.0.power_dbm.", list[str]),
]
Vary = Annotated[
    Mapping[str, Sequence[Any]],
    Flag("--vary", "KEY=A,B,...", "A key and its values; repeatable.", list[str]),
]
Regret = Annotated[
    str, Flag("--regret", "METHOD", "none, screened, exhaustive, or sampled for a long run.")
]
Records = Annotated[
    str, Flag("--records", "KIND", "full, or summary: scores and curves only, in constant memory.")
]
Pcap = Annotated[bool, Flag("--pcap", None, "Write a capture a node.", bool)]
Jammer = Annotated[
    JammerChoice | None,
    Flag(
        "--jammer",
        "module:Class",
        "Your class runs the custom jammers; I=... runs jammer I.",
        list[str],
    ),
]
Force = Annotated[bool, Flag("--force", None, "Replace the result that is in --out.", bool)]
Jobs = Annotated[int | None, Flag("--jobs", "J", "Runs at once; by default one a core.", int)]
Scheduler = Annotated[str | None, Flag("--scheduler", "ADDRESS", "Run on this Dask cluster.")]
Timeout = Annotated[
    float, Flag("--timeout", "SECONDS", "Fail a run that makes no progress for this long.", float)
]
Emitters = Annotated[
    int | None, Flag("--emitters", "N", "The attacker's; by default as the first jammer's.", int)
]
Budget = Annotated[int | None, Flag("--budget", "N", "Emitters that may be on at once.", int)]
PowerDbm = Annotated[float | None, Flag("--power-dbm", "DBM", "Of each emitter.", float)]
KeepOutM = Annotated[
    float | None,
    Flag("--keep-out-m", "METRES", "The least distance from an emitter to a flow's end.", float),
]
Kinds = Annotated[
    Sequence[str] | None,
    Flag("--kinds", "A,B,...", "The kinds of jammer to try; reactive only if it is named."),
]
Trials = Annotated[int, Flag("--trials", "N", "Attacks to try on each router.", int)]
TrialRounds = Annotated[
    int | None, Flag("--trial-rounds", "N", "Rounds of a trial; by default about 200 packets.", int)
]
Bounds = Annotated[
    bool, Flag("--bounds", None, "Draw the paper's bounds on the regret plot.", bool)
]
Latex = Annotated[
    bool, Flag("--latex", None, "Also write the tables as table.tex, for booktabs.", bool)
]
Progress = Callable[[float], object] | None
"""Is told the share of the work that is done. The command line shows a bar instead."""
