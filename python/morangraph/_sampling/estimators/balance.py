"""The benefit and the cost of cooperation."""

from typing import NamedTuple


class Balance(NamedTuple):
    """The benefit and the cost, and the ends of the interval of benefit/cost."""

    benefit: float
    cost: float
    least: float
    most: float

    def within(self, proven: "Balance") -> "Balance":
        """With the interval cut to a proven range. One that lies wholly outside was wrong, and gives way to it."""
        least = max(self.least, proven.least)
        most = min(self.most, proven.most)
        if least > most:
            return self._replace(least=proven.least, most=proven.most)
        return self._replace(least=least, most=most)
