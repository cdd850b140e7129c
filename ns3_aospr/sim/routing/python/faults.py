"""Says where a protocol went wrong, in its author's terms."""

import sysconfig
import traceback
from pathlib import Path

from ....errors import PluginError

_OURS = f"{Path(__file__).parents[3]}/"
_LIBRARIES = (*(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")), "<frozen")


def fault(error: Exception, protocol: str, node: str, now_ms: float) -> PluginError:
    """One line, with the node, the time and the line of the protocol that was running."""
    what = str(error) if isinstance(error, PluginError) else f"{type(error).__name__}: {error}"
    when = f"{now_ms / 1000:.6f} s" + (" (in the warm-up)" if now_ms < 0 else "")
    message = f"{protocol} at node {node}, at {when}: {' '.join(what.split())}"
    if line := _authors_line(error):
        message += f"; in {line.filename}, line {line.lineno}"
        message += f": {line.line}" if line.line else ""
    return PluginError(message)


def _authors_line(error: Exception) -> traceback.FrameSummary | None:
    """The innermost that is neither ours nor a library's; or of an installed protocol."""
    stack = traceback.extract_tb(error.__traceback__)
    outside = [line for line in stack if not line.filename.startswith(_OURS)]
    own = [line for line in outside if not _is_a_librarys(line.filename)]
    if own:
        return own[-1]
    if outside:
        return [line for line in outside if line.filename == outside[0].filename][-1]
    return None


def _is_a_librarys(file: str) -> bool:
    return file.startswith(_LIBRARIES) or file.endswith((".pyx", ".pxd", ".pxi"))
