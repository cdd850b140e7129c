"""Whether a run's packets fit the records that are asked for."""

from ...errors import InputError, suggest
from ...limits import MAX_FULL_PACKETS, MAX_PACKETS

RECORDS = ("full", "summary")


def check_records(records: str, rounds: int, flows: int) -> None:
    """Raises InputError."""
    if records not in RECORDS:
        raise InputError(f"--records: unknown value {records!r}; {suggest(records, RECORDS)}")
    most = MAX_FULL_PACKETS if records == "full" else MAX_PACKETS
    if rounds * flows > most:
        size = f"rounds × {flows} flows" if flows > 1 else f"rounds: {rounds:,}"
        way_out = f"; --records summary takes up to {MAX_PACKETS:,}" if records == "full" else ""
        raise InputError(f"{size} is above the limit of {most:,} packets{way_out}")
