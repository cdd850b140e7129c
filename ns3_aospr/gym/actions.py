"""The two kinds of action: a weight for each of some things, or the number of an option."""

from collections.abc import Iterable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from gymnasium import spaces

from ..errors import InputError, suggest
from ..limits import MAX_DISCRETE_ACTIONS

_KINDS = ("weights", "discrete")

Option = TypeVar("Option")


class Actions(Generic[Option]):
    """With `kind` "discrete", `options` are listed; there are `count` of them."""

    def __init__(self, kind: str, weights: int, options: Iterable[Option], count: float) -> None:
        if kind not in _KINDS:
            raise InputError(f"actions: unknown kind {kind!r}; {suggest(kind, _KINDS)}")
        if kind == "discrete" and count > MAX_DISCRETE_ACTIONS:
            raise InputError(
                f'actions="discrete": {count:.3g} actions is above the limit of '
                f'{MAX_DISCRETE_ACTIONS:,}; use "weights"'
            )
        self.options: Sequence[Option] = list(options) if kind == "discrete" else ()
        self._shape = (weights,)

    def space(self) -> spaces.Space:
        """A new one, with a random stream of its own."""
        if self.options:
            return spaces.Discrete(len(self.options))
        return spaces.Box(-1, 1, self._shape, np.float32)

    def option(self, action: Any) -> Option:
        """What a discrete action stands for."""
        number = np.asarray(action)
        whole = number.size == 1 and number.dtype.kind in "iu"
        if not (whole and 0 <= number.item() < len(self.options)):
            last = len(self.options) - 1
            raise InputError(
                f"the action should be a whole number from 0 to {last}, not {action!r}"
            )
        return self.options[number.item()]

    def weights(self, action: Any) -> np.ndarray:
        """A copy of an action's weights, clipped to their range."""
        try:
            weights = np.maximum(action, -1.0, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"the action should be an array of numbers, not {action!r}") from None
        if weights.shape != self._shape:
            raise InputError(f"the action should have shape {self._shape}, not {weights.shape}")
        np.minimum(weights, 1.0, out=weights)
        if not weights.dot(weights) >= 0:
            raise InputError("the action has a weight that is NaN")
        return weights
