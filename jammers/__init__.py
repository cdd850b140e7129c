"""Attack strategies: when and how hard a jammer's emitters radiate. Knows nothing of ns-3."""

from .adaptive import Adaptive, Learning, Reactive
from .base import Burst, Jammer, Setting
from .heard import Heard
from .oblivious import (
    Constant,
    Contaminating,
    Garbage,
    Moving,
    Periodic,
    Random,
    Scheduled,
    Varying,
)
from .predicting import Predicting

__all__ = [
    "Adaptive",
    "Burst",
    "Constant",
    "Contaminating",
    "Garbage",
    "Heard",
    "Jammer",
    "Learning",
    "Moving",
    "Periodic",
    "Predicting",
    "Random",
    "Reactive",
    "Scheduled",
    "Setting",
    "Varying",
]
