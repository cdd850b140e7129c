"""Stops a reader as soon as its file passes the limit on nodes or on links."""

import re
from itertools import islice
from pathlib import Path

from ...errors import InputError
from ...limits import MAX_LINKS, MAX_NODES

MOST_DIRECTED_LINKS = 2 * MAX_LINKS


class TooLargeError(InputError):
    """The file is of the reader's format, as far as it was read, but passes a limit."""


def check_nodes(count: int, path: Path, line: int | None = None) -> None:
    """`count` is the number of nodes so far."""
    if count > MAX_NODES:
        raise TooLargeError(f"{_place(path, line)}: more than the limit of {MAX_NODES:,} nodes")


def check_links(count: int, path: Path, line: int | None = None) -> None:
    """`count` is the number of links so far, of which a file may list both directions."""
    if count > MOST_DIRECTED_LINKS:
        raise TooLargeError(f"{_place(path, line)}: more than the limit of {MAX_LINKS:,} links")


def check_marks(path: Path, text: str, node: str, link: str) -> None:
    """Counts the patterns that open a node and a link, before a slow parser meets them."""

    def count(pattern: str, most: int) -> int:
        return sum(1 for _ in islice(re.finditer(pattern, text), most + 1))

    check_nodes(count(node, MAX_NODES), path)
    check_links(count(link, MOST_DIRECTED_LINKS), path)


class NodeCount:
    """The nodes that a file's rows have named so far."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._nodes: set[object] = set()

    def add(self, line: int, *nodes: object) -> None:
        """Raises TooLargeError at the first line that passes the limit."""
        self._nodes.update(nodes)
        check_nodes(len(self._nodes), self._path, line)


def _place(path: Path, line: int | None) -> str:
    return f"{path}, line {line}" if line else str(path)
