"""Online-learning source routing under jamming, on ns-3's IEEE 802.15.4 stack.

These names are the public interface; the modules behind them are not. Importing loads no ns-3.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .display import ShownInNotebooks as _ShownInNotebooks
from .errors import InputError, ResultWarning, RunError
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .api import attack, check, compare, load, redraw, run, sweep, trace
    from .learning.learner import Choice, Learner, Report
    from .learning.routes.dag import RouteDag
    from .protocols.protocol import Frame, Node, Packet, Protocol
    from .results.comparison import Comparison
    from .results.result import Result
    from .results.worst_cases import WorstCases
    from .sim.plugin.helper import AosprHelper

__all__ = [
    "AosprHelper",
    "Choice",
    "Comparison",
    "Frame",
    "InputError",
    "Learner",
    "Node",
    "Packet",
    "Protocol",
    "Report",
    "Result",
    "ResultWarning",
    "RouteDag",
    "RunError",
    "WorstCases",
    "__version__",
    "attack",
    "check",
    "compare",
    "load",
    "redraw",
    "run",
    "sweep",
    "trace",
]

_HOMES = {
    "AosprHelper": "sim.plugin.helper",
    "Choice": "learning.learner",
    "Comparison": "results.comparison",
    "Frame": "protocols.protocol",
    "Learner": "learning.learner",
    "Node": "protocols.protocol",
    "Packet": "protocols.protocol",
    "Protocol": "protocols.protocol",
    "Report": "learning.learner",
    "Result": "results.result",
    "RouteDag": "learning.routes.dag",
    "WorstCases": "results.worst_cases",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, which keeps pandas and matplotlib out of start-up."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__


def _as_html(result: Any) -> str:
    from .report.pages.notebook import as_html  # only now, since it imports matplotlib

    return as_html(result)


_ShownInNotebooks.as_html = _as_html
