"""The scores of each flow."""

import numpy as np
import pandas as pd

from ..records import RawRecords
from ..totals.tally import Tally

_COLUMNS = (
    *("flow", "source", "destination", "sent", "delivered", "delivery_ratio", "mean_delay_ms"),
    *("p95_delay_ms", "mean_cost_ms", "mean_hops", "throughput_bps", "longest_outage_s"),
)


def flow_table(records: RawRecords, tally: Tally) -> pd.DataFrame:
    """A row a flow."""
    rows = [
        (
            number,
            *(records.names[end] for end in records.flows[number]),
            flow.sent,
            flow.delivered,
            _mean(flow.delivered, flow.sent),
            _mean(flow.delay_ns / 1e6, flow.delivered),
            tally.delays.quantile_ms(0.95, number),
            _mean(flow.cost_ms(records.deadline_ms), flow.sent),
            _mean(flow.hops, flow.delivered),
            tally.throughput_bps(flow.payload_bytes),
            flow.longest_outage_ms() / 1000,
        )
        for number, flow in enumerate(tally.flows)
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).round(6)


def _mean(total: float, count: int) -> float:
    return total / count if count else np.nan
