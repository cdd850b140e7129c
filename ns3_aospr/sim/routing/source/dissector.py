"""The Wireshark dissector of our frames, which goes with every capture."""

from pathlib import Path


def dissector() -> dict[str, bytes]:
    """The file's name and content."""
    path = Path(__file__).with_name("aospr.lua")
    return {path.name: path.read_bytes()}
