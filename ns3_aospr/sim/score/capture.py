"""Turns the logged frames into pcap files, one a node."""

import binascii
import re
import struct
from pathlib import Path

from .records import RawRecords

_ENTRY = struct.Struct("=qHB")
_NANOSECOND_PCAP_OF_802_15_4 = struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 127, 195)
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def pcap_files(records: RawRecords) -> dict[str, bytes]:
    """Each node's frames, sent or addressed to it, by file name."""
    files = [bytearray(_NANOSECOND_PCAP_OF_802_15_4) for _ in records.names]
    at = 0
    while at < len(records.capture):
        time_ns, node, size = _ENTRY.unpack_from(records.capture, at)
        at += _ENTRY.size + size
        body = _in_standard_order(records.capture[at - size : at - 2])
        files[node] += struct.pack("<IIII", *divmod(time_ns, 10**9), size, size)
        files[node] += body + _fcs(body)
    safe = [re.sub(r"[^\w.-]", "_", name)[:60] for name in records.names]
    if len({name.lower() for name in safe}) < len(safe):
        safe = [f"{name}-{number}" for number, name in enumerate(safe)]
    return {f"node-{name}.pcap": bytes(file) for name, file in zip(safe, files, strict=True)}


def write_files(files: dict[str, bytes], folder: Path) -> None:
    """Writes what `pcap_files` returns."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def _in_standard_order(body: bytes) -> bytes:
    """ns-3's Zigbee route reply lacks its first field, the options, and ends in a spare byte."""
    if len(body) == 25 and body[9:11] == b"\x49\x00" and body[17] == 2:
        return body[:18] + b"\0" + body[18:-1]
    return body


def _fcs(body: bytes) -> bytes:
    """ns-3 leaves the FCS at zero, and Wireshark then dissects no further."""
    return binascii.crc_hqx(body.translate(_MIRRORED), 0).to_bytes(2, "big").translate(_MIRRORED)
