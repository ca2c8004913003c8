"""Fixations that are rare and long. They can dominate a mean time, and a sample may hold none.

So the longest that a run can last is measured apart from the sample. If that is far beyond the sample's own long runs,
the upper end allows for a few fixations of that length which have not been seen yet.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .finding import Finding

#: A kind of fixation that the sample lacks may be expected this often in it, at 95%.
_UNSEEN = 3
#: The ordinary interval already allows for runs up to this many times as long as the sample's long ones.
_COVERED = 2


def time_a_generation(lengths: Sequence[float], upper: float, lower: float) -> float:
    """That of a run that is held up, given the shares of the nodes under lineages from all nodes and from one.

    `lengths` are those of a generation with no mutant and with no resident. The run's mutants are about where only the
    lineages from all nodes are, since the others would have let them through.
    """
    return lengths[0] + (lengths[1] - lengths[0]) * (1 - lower / upper)


@dataclass
class Slowness:
    """What is known so far of how long a run can last."""

    #: On the question's clock. Until it is `measured`, this is only what has been seen so far.
    longest: float = 0.0
    #: Whether it has been measured a few times, which shows if there is any excess; and often enough to size one.
    measured: bool = False
    confirmed: bool = False

    def excess(self, sample: Finding) -> float:
        return max(self.longest - _COVERED * sample.long_run, 0.0)

    def allow_for(self, sample: Finding) -> Finding:
        excess = self.excess(sample)
        unseen = _UNSEEN * excess / sample.independent
        return replace(
            sample,
            high=sample.value + math.hypot(sample.high - sample.value, unseen),
            allowance=math.hypot(sample.allowance, unseen / 2),
            unseen_run=self.longest if unseen > sample.high - sample.value else 0.0,
            provisional=not (self.confirmed if excess else self.measured),
        )
