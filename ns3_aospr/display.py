"""Lets a result show itself in a notebook, though it lies below the code that draws it."""

from collections.abc import Callable
from typing import Any, ClassVar


class ShownInNotebooks:
    """A notebook asks the object itself for its HTML. The package's `__init__` says who draws."""

    as_html: ClassVar[Callable[[Any], str]]

    def _repr_html_(self) -> str:
        return ShownInNotebooks.as_html(self)
