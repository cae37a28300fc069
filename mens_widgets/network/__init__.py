"""A network design, its compositions, sizes and cost, its check and its as-built rating."""

from .assemble import build_network
from .check import TOLERANCE, Check, Fault, check_network
from .costs import Costs, network_costs
from .design import Exchanger, Network
from .profile import Ends, Profile, follow_streams
from .sizing import needed_sizes

__all__ = [
    "TOLERANCE",
    "Check",
    "Costs",
    "Ends",
    "Exchanger",
    "Fault",
    "Network",
    "Profile",
    "build_network",
    "check_network",
    "follow_streams",
    "needed_sizes",
    "network_costs",
]
