"""The allowance for runs that are rare and long. They can dominate a mean time, and a sample may hold none.

If a run can last far longer than the sample's own long runs, the upper end of the interval allows for a few runs of
that length which have not been seen yet.
"""

import math
from dataclasses import dataclass, replace

from .. import margins
from .interval import IntervalEstimate

NOT_MEASURED = "it is not known yet how long a run can last"


@dataclass
class LongestRun:
    """What is known so far of how long a run can last."""

    #: On the question's clock.
    time: float = 0.0
    #: How often it has been measured.
    measurements: int = 0

    def excess(self, sample: IntervalEstimate) -> float:
        """How much longer it is than the runs that the sample's own interval allows for."""
        return max(self.time - margins.COVERED_LENGTH * sample.long_run, 0.0)

    def is_enough_for(self, sample: IntervalEstimate) -> bool:
        """A few measurements show whether there is an excess, but it takes more to tell its size."""
        return self.measurements >= (margins.MEASUREMENTS if self.excess(sample) else margins.FIRST_MEASUREMENTS)

    def allow_for(self, sample: IntervalEstimate) -> IntervalEstimate:
        if not self.is_enough_for(sample):
            return replace(sample, high=math.inf, doubt=sample.doubt or NOT_MEASURED, is_steady=False)
        unseen = margins.UNSEEN_EVENTS * self.excess(sample) / sample.effective_size
        reach = sample.high - sample.value
        return replace(
            sample,
            high=sample.value + math.hypot(reach, unseen),
            allowance=math.hypot(sample.allowance, unseen / 2),
            unseen_run=self.time if unseen > reach else 0.0,
        )
