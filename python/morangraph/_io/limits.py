"""How much a file may ask of the machine."""

from .._support.advice import advice
from .._support.errors import FileTooLargeError

MAX_BYTES = 2_000_000_000  # Offsets into the text are 32-bit.
UNPACKED_BYTES = 32 * 2**20
UNPACKED_RATIO = 100
DECLARED_NODES = 1_000_000


def unpacked_limit(packed_size: int) -> int:
    """Return how many bytes a compressed file may unpack to."""
    return min(max(UNPACKED_BYTES, UNPACKED_RATIO * packed_size), MAX_BYTES)


def unpacks_too_far(packed_size: int) -> FileTooLargeError:
    return FileTooLargeError(
        f"it unpacks to more than {unpacked_limit(packed_size):,} bytes, the limit for a compressed file of its size. "
        "If you trust it, unpack it first, or save it without compression."
    )


def check_declared_nodes(count: int, file_size: int) -> None:
    """Refuse a node count that a file merely declares and is far too small to use."""
    limit = max(DECLARED_NODES, file_size)
    if count > limit:
        raise FileTooLargeError(
            f"the file declares {count:,} nodes, and the limit for a file of its size is "
            f"{limit:,}. " + advice("If the count is right, build the graph with `Graph.from_edges()`.")
        )
