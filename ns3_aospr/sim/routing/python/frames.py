"""A protocol's frames as bytes. docs/reference/protocol.md has the format."""

import struct

MAC_BYTES = 11  # its header and checksum
MAX_BYTES = 127 - MAC_BYTES

# The first byte, in the range that RFC 4944 leaves to other protocols.
_CONTROL, _DATA = 0x3E, 0x3D
_CONTROL_PREFIX_BYTES = 1
_DATA_PREFIX_BYTES = 2  # the second is the header's length

PACKET_FIELDS = struct.Struct(">HHI")
"""Source, destination and sequence number. No run has packets enough to use up 32 bits."""

MAX_PAYLOAD_BYTES = MAX_BYTES - _DATA_PREFIX_BYTES - PACKET_FIELDS.size


def room_bytes(packet: bytes) -> int:
    """The longest header beside these bytes: a packet's fields and payload, or none."""
    return MAX_BYTES - (_DATA_PREFIX_BYTES + len(packet) if packet else _CONTROL_PREFIX_BYTES)


def encode(header: bytes, packet: bytes) -> bytes:
    """The header must fit."""
    return bytes((_DATA, len(header)) if packet else (_CONTROL,)) + header + packet


def decode(frame: bytes) -> tuple[bytes, bytes]:
    """The header and the packet."""
    if frame[0] == _CONTROL:
        return frame[_CONTROL_PREFIX_BYTES:], b""
    end = _DATA_PREFIX_BYTES + frame[1]
    return frame[_DATA_PREFIX_BYTES:end], frame[end:]
