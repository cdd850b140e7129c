"""Lets the commands work in any locale, such as the plain "C" of a batch job."""

import codecs
import io
import os
import sys

_HANDLER = "aospr-plain"
_PLAIN = {
    "±": "+/-",
    "×": "x",
    "→": "->",
    "–": "-",
    "−": "-",
    "…": "...",
    "µ": "u",
    "θ": "theta",
    "κ": "kappa",
}


def suit_the_locale() -> None:
    """Call it first: it may start the command afresh."""
    if sys.getfilesystemencoding() == "ascii" and not sys.flags.utf8_mode:
        # Python could neither read a word like Zürich in the command nor open a file of that
        # name, and only a new interpreter can change that. What we print stays ASCII.
        os.environ.setdefault("PYTHONIOENCODING", "ascii")
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """The text as standard output will show it, so that it can be measured."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, _HANDLER).decode(encoding)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Our own signs get a plain spelling, and any other character its escape."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_PLAIN.get(sign, ascii(sign)[1:-1]) for sign in lacking), error.end


codecs.register_error(_HANDLER, _spell_out)
