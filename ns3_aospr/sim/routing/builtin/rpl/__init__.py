"""RPL (RFC 6550) in storing mode, over 6LoWPAN. ns-3 has none, so the C++ in this folder is ours.

`fit.py` sets it up for a scenario, `rpl.cc` installs it, and `router.h` is one node's protocol.
"""

from pathlib import Path

from .. import ip
from ..protocol import IPV6, Protocol, library_beside
from . import fit

PROTOCOLS = {
    "rpl": Protocol(
        library_beside(str(Path(__file__).with_name("rpl.py")), *IPV6),
        "NewRpl",
        "ns3::Rpl",
        fit.attributes,
        settings=lambda demand: {"root": fit.root(demand)},
        least_warmup_s=fit.settling_s,
        check=fit.check,
        stack_attributes=(ip.IPV6_TTL, *ip.SIXLOWPAN_ATTRIBUTES),
    )
}
