"""The scores of each flow."""

import numpy as np
import pandas as pd

from .records import RawRecords

_COLUMNS = (
    *("flow", "source", "destination", "sent", "delivered", "delivery_ratio", "mean_delay_ms"),
    *("p95_delay_ms", "mean_cost_ms", "mean_hops", "throughput_bps", "longest_outage_s"),
)


def flow_table(records: RawRecords, packets: pd.DataFrame) -> pd.DataFrame:
    """A row a flow. `packets` is the table of that name."""
    flow, count = records.packets["flow"], len(records.flows)
    on_time = (packets["status"] == "delivered").to_numpy()
    sent_ms, delay_ms, cost_ms, hops = (
        packets[name].to_numpy() for name in ("sent_ms", "delay_ms", "cost_ms", "hops")
    )
    ends = np.cumsum(np.bincount(flow, minlength=count))
    rows = []
    for number, own in enumerate(np.split(flow.argsort(kind="stable"), ends)[:count]):
        arrived = own[on_time[own]]
        source, destination = (records.names[end] for end in records.flows[number])
        rows.append(
            (
                *(number, source, destination, len(own), len(arrived), _mean(on_time[own])),
                _mean(delay_ms[arrived]),
                np.quantile(delay_ms[arrived], 0.95) if len(arrived) else np.nan,
                _mean(cost_ms[own]),
                _mean(hops[arrived]),
                throughput_bps(records, arrived),
                _longest_outage_ms(sent_ms[own], on_time[own]) / 1000,
            )
        )
    return pd.DataFrame(rows, columns=_COLUMNS).round(6)


def throughput_bps(records: RawRecords, arrived: np.ndarray) -> float:
    """The payload of these packets, over the slots from the run's first packet to its last."""
    sent_ns, slot_ms = records.packets["sent_ns"], records.scenario.slot_ms
    if not len(sent_ns):
        return 0
    slots = 1 + int((sent_ns[-1] - sent_ns[0]) / 1e6 / slot_ms + 1e-4)
    return 8000 * int(records.payloads_bytes[arrived].sum()) / (slots * slot_ms)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan


def _longest_outage_ms(sent_ms: np.ndarray, on_time: np.ndarray) -> float:
    """From the first of a flow's consecutive undelivered packets to the next one sent."""
    if on_time.all():
        return 0
    sent_ms = np.append(sent_ms, 2 * sent_ms[-1] - sent_ms[max(-2, -len(sent_ms))])
    edges = np.flatnonzero(np.diff(np.r_[False, ~on_time, False]))
    return (sent_ms[edges[1::2]] - sent_ms[edges[::2]]).max()
