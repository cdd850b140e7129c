"""The ways in which the product says no, or says that something looks wrong."""

import difflib
import warnings
from collections.abc import Iterable

QUOTED_CHARACTERS = 40  # of a bad value, in a message: enough to find it by


class InputError(ValueError):
    """A scenario, file or argument is wrong. The command line exits with 2."""


class RunError(RuntimeError):
    """A run, or the storing of it, failed. The command line exits with 1."""


class PluginError(RunError, ValueError, TypeError):
    """A user's learner, protocol or jammer gave an answer that cannot be carried out.

    Programs catch it as a ValueError, or as a TypeError where the answer was of the wrong type.
    """


class ResultWarning(UserWarning):
    """The run goes ahead, but its result may not mean what the user takes it to."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message as a warning, at the line that called our public function."""
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=3)


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of an error message: the nearest known word, or else a list of them."""
    words = list(known)
    by_lower_case = {known_word.lower(): known_word for known_word in words}
    nearest = difflib.get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=0.55)
    if nearest:
        return f"did you mean {by_lower_case[nearest[0]]!r}?"
    if not words:
        return "none is expected here"
    return "choose from " + ", ".join(words[:30]) + (", ..." if len(words) > 30 else "")
