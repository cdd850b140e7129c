"""A run's scores, as summary.json has them."""

from typing import Any

import pandas as pd

from ...network import phy
from .fates import REASONS
from .records import FRAME_COUNTS, RawRecords
from .tally import Tally


def summarise(records: RawRecords, tally: Tally, flows: pd.DataFrame) -> dict[str, Any]:
    """`flows` is the table of that name."""
    sent, delivered, delay_ns, payload_bytes = (
        sum(getattr(flow, total) for flow in tally.flows)
        for total in ("sent", "delivered", "delay_ns", "payload_bytes")
    )
    cost_ms = sum(flow.cost_ms(records.deadline_ms) for flow in tally.flows)
    dropped = int(tally.drops.sum())
    frames = {name: records.totals[name] for name in FRAME_COUNTS}
    frames_sent = sum(frames.values()) - frames["ack_frames"]
    airtime_ms = records.totals["bytes_on_air"] * phy.BYTE_MS
    drops = sorted(zip(REASONS, tally.drops.tolist(), strict=True), key=lambda drop: -drop[1])
    jammers = zip(records.jammer_kinds, tally.jammers_on_s, tally.jammers_mj, strict=True)
    return {
        "sent": sent,
        "delivered": delivered,
        "late": sent - delivered - dropped,
        "dropped": dropped,
        "duplicates": records.totals["duplicates"],
        "delivery_ratio": _mean(delivered, sent),
        "mean_delay_ms": _mean(delay_ns / 1e6, delivered),
        "p95_delay_ms": _figure(tally.delays.quantile_ms(0.95)) if delivered else None,
        "mean_cost_ms": _mean(cost_ms, sent),
        "longest_outage_s": _figure(max(flows["longest_outage_s"], default=0)),
        "throughput_bps": _figure(tally.throughput_bps(payload_bytes)),
        "worst_flow_delivery_ratio": _figure(flows["delivery_ratio"].min()) if sent else None,
        "frames_sent": frames_sent,
        **frames,
        "airtime_ms": _figure(airtime_ms),
        "frames_per_delivered": _mean(frames_sent, delivered),
        "airtime_per_delivered_ms": _mean(airtime_ms, delivered),
        "drops": {reason: count for reason, count in drops if count},
        "jammers": [
            {"kind": kind, "airtime_s": _figure(on_s), "energy_mj": float(f"{mj:.6g}")}
            for kind, on_s, mj in jammers
        ],
    }


def _figure(value: Any) -> float:
    return round(float(value), 6)


def _mean(total: float, count: int) -> float | None:
    return _figure(total / count) if count else None
