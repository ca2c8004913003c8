"""Rounds of the ancestral process."""

import math
from functools import cached_property

from ..._model.question import Question
from ..._support.floats import Floats
from ..._support.intervals import NORMAL
from ..findings.bracket import Bracket
from . import tuning
from .chains import BOTH, Chains
from .effort import Effort, Stream
from .method import Method, Round


class Ancestral(Method):
    name = "ancestral"
    #: The chains that the engine runs as one.
    lanes = 1

    def __init__(self, question: Question, effort: Effort) -> None:
        super().__init__(question, effort)
        #: The state of each chain.
        self.marks = [b""] * tuning.first_chains(self.n)
        self._stretches = 0
        #: The work of a generation of one chain.
        self._pace = tuning.lineage_draw(self.n) * self.n
        self._first_generations, self._afresh = tuning.FIRST_GENERATIONS, True

    @cached_property
    def bracket(self) -> Bracket:
        return Bracket(self.question, self.effort.neutral(self.question), self.lanes)

    @cached_property
    def _chains(self) -> Chains:
        return Chains(self.question, self.effort, bundled=self.lanes > 1)

    def advance(self, order: Round) -> None:
        bracket, before = self.bracket, self.spent
        if added := self._chains_to_add(order.work):
            marks, _ = self._stretch([b""] * added, bracket.burn_in)
            marks, shares = self._stretch(marks, bracket.window)
            self.marks, bracket.shares = self.marks + marks, bracket.shares + shares
        else:
            generations = min(order.work / self._pace / len(self.marks), tuning.GENERATIONS_GROWTH * bracket.age)
            generations = min(generations, tuning.MOST_GENERATIONS) or self._first_generations
            self.marks, shares = self._stretch(self.marks, generations)
            bracket.extend(shares, generations, self._afresh)
            self._pace = (self.spent - before) / generations / len(self.marks)
        self._afresh = bracket.start.gap > tuning.GAP_SHARE * order.tolerance * bracket.scale()
        self.sample = bracket.finding(steady=not self._afresh)

    def _chains_to_add(self, work: float) -> int:
        bracket, chains = self.bracket, len(self.marks)
        if self._afresh or bracket.window * tuning.first_chains(self.n) < tuning.WIDEN_AFTER * bracket.burn_in * chains:
            return 0
        room = min(tuning.MOST_CHAINS, tuning.MOST_CELLS / self.n, work / tuning.SMALLEST_ROUND) - chains
        return (
            max(int(min(work / self._pace / bracket.age, chains, room) // tuning.LEAST_ADDED), 0) * tuning.LEAST_ADDED
        )

    def _stretch(self, marks: list[bytes], generations: float) -> tuple[list[bytes], list[Floats]]:
        seed, work = self.effort.seed(Stream.CHAINS, self._stretches), self._pace * generations * len(marks)
        made = self._chains.stretch(marks, generations, seed, work)
        self._stretches, self.spent = self._stretches + 1, self.spent + made.work
        return made.marks, made.shares

    def sample_work(self) -> float:
        return self._pace * len(self.marks) * self.bracket.window

    def generations_needed(self, tolerance: float) -> float | None:
        """Those of a single chain that the noise calls for, once the gap has nearly closed."""
        if not self.finding or self.bracket.start.gap >= tuning.NEARLY_CLOSED * self.bracket.start.means[0]:
            return None
        bracket, (mean, _), (error, _) = self.bracket, self.bracket.start.means, self.bracket.start.errors
        # A window that is shorter than the burn-in shows only a part of the noise.
        return (
            float(NORMAL * error / mean / tolerance) ** 2
            * bracket.generations()
            * (1 + bracket.age / bracket.window)
            / 2
        )

    def guess(self, tolerance: float) -> float:
        if not self.spent:
            return super().guess(tolerance)
        if (generations := self.generations_needed(tolerance)) is None:
            return tuning.BURN_IN_LEFT * self.spent
        return tuning.LAST_OF_BURN_IN * self.spent + generations * self._pace / self.lanes


class Bundled(Ancestral):
    """256 chains in the bits of a register. A generation of each is far cheaper, but each has its own burn-in."""

    lanes = tuning.LANES

    def __init__(self, scout: Ancestral) -> None:
        """`scout` runs the single chains that show how long the burn-in is."""
        super().__init__(scout.question, scout.effort)
        self._scout, self.marks = scout, [b""] * tuning.first_bundles(self.n)
        self._pace = tuning.bundle_arrow(self.question) * tuning.ARROWS_A_NODE * self.n * tuning.rivals(self.question)

    def _burn_in(self) -> float:
        scout = self._scout
        seen = min(scout.bracket.age, (1 + tuning.GROWTH) * scout.bracket.burn_in) if scout.finding else 0.0
        return max(seen, tuning.FIRST_GENERATIONS)

    def advance(self, order: Round) -> None:
        # What the scout has refused is no better in bundles.
        self.exhausted = self._scout.exhausted and not self.spent
        if not self.exhausted:
            self._first_generations = self._burn_in()
            super().advance(order)

    def least_round(self) -> float:
        return super().least_round() if self.spent else self._burn_in() * self._pace * len(self.marks)

    def guess(self, tolerance: float) -> float:
        if (generations := self._scout.generations_needed(tolerance)) is None:
            return super().guess(tolerance) if self.spent else math.inf
        burn_in = tuning.LAST_OF_BURN_IN * self.spent or (1 + tuning.LAST_OF_BURN_IN) * self.least_round()
        return burn_in + tuning.BUNDLE_INFLATION * generations * self._pace / self.lanes


class Mirrored(Ancestral):
    """For r < 1, the chains of the residents.

    They must often fall to a few lineages, as they do just below r = 1, where the other methods' runs are longest.
    """

    def advance(self, order: Round) -> None:
        super().advance(order)
        in_lower_set = sum(marks.count(BOTH) for marks in self.marks) / len(self.marks)
        self.exhausted = in_lower_set > tuning.MANY_LINEAGES + self.question.start.n_mutants

    def guess(self, tolerance: float) -> float:
        return Method.guess(self, tolerance)
