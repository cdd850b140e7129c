"""A learner that prints the time of its first report, by when the first packet has left."""

import time

from ns3_aospr import Choice, Report
from ns3_aospr.learning.paper.aospr import Aospr


class Stopwatch(Aospr):
    """AOSPR otherwise."""

    def update(self, choice: Choice, report: Report) -> None:
        if self.round == 1:
            print(time.time(), flush=True)
        super().update(choice, report)
