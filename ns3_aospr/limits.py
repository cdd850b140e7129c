"""The largest inputs that are accepted. docs/reference/scenarios.md lists them."""

MAX_NODES = 5_000
MAX_LINK_M = 47_000  # the MAC waits 864 µs for an ACK, which leaves light 160 µs each way
MAX_LINKS = 200_000
MAX_FLOWS = 256
MAX_WAYPOINTS = 1_000_000
MAX_PACKETS = 70_000_000  # a frame's tag has 27 bits for its packet's number
MAX_FULL_PACKETS = 10_000_000  # with a row for each
MAX_RUN_MS = 6e12  # ns-3's clock ends at 2⁶³ ns
MAX_RUNS = 100_000
MAX_EXHAUSTIVE_ROUTES = 20_000
MAX_DISCRETE_ACTIONS = 5_000
MAX_NUMBER = 1e9  # in a data file: past any real distance or time, yet sums of them stay finite
MAX_FILE_BYTES = 256 * 2**20
MAX_SCENARIO_BYTES = 16 * 2**20
