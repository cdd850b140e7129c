"""The `aospr` command: it parses, calls and prints."""

import gc
import os
import signal

from .encoding import suit_the_locale


def main() -> None:
    """The entry point."""
    suit_the_locale()
    # Until runs are under way nothing needs tidying, and Python could not act on Ctrl-C while
    # C++ loads. terminal.progress_bar puts Python's handler back.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # runs are parallel already
    gc.disable()  # imports make no garbage, and collecting takes a fifth of their time
    from .commands import app

    gc.freeze()
    gc.set_threshold(50_000)
    gc.enable()
    app(prog_name="aospr")
