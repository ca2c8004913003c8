"""The fixation probability, as the share of the time in which lineages are on the start."""

import math
from functools import cached_property

from ..._model.question import Question
from ..._support.intervals import NORMAL
from .. import costs, margins
from ..estimators.bracket import Bracket
from ..estimators.interval import IntervalEstimate
from ..job import Job, Stream, log
from .chains import BOTH, MOST_GENERATIONS, NEW, Chains, bundle_arrow
from .method import IntervalMethod


class ChainGroup:
    """Some chains, or bundles of them, that all run to the same time. The first part of that is their burn-in."""

    def __init__(self, question: Question, job: Job, singles: Bracket | None = None) -> None:
        """After what some `singles` have seen, these are bundles. A generation of each chain is then far cheaper."""
        n_nodes = question.graph.n_nodes
        self._job = job
        self._n_nodes = n_nodes
        self._chains = Chains(question, job, bundled=singles is not None)
        self._first_generations = bundle_burn_in(singles) / 2 if singles else costs.FIRST_GENERATIONS
        self._rounds = 0
        self._is_burning_in = True
        #: The factors of e by which the gap must still fall.
        self._falls_left = 0.0
        self.lanes = costs.BUNDLE_CHAINS if singles else 1
        self.states = [NEW] * (margins.first_blocks(n_nodes) if singles else margins.first_chains(n_nodes))
        self._first_count = len(self.states)
        self.bracket = Bracket(question, job.neutral(question), self.lanes, singles)
        #: The work of a generation of one chain or bundle.
        self.pace: float = bundle_pace(question) if singles else costs.LINEAGE_DRAW * n_nodes

    def advance(self, work: float, tolerance: float) -> IntervalEstimate | None:
        if count := self._chains_to_add(work):
            self._add_chains(count)
        else:
            self._run_on(work)
        start = self.bracket.start
        excess = start.gap / (costs.GAP_SHARE * tolerance * self.bracket.scale())
        self._is_burning_in = excess > 1
        # While the lower sets are nearly empty, they must first grow to the size of the upper.
        upper, lower = start.means
        self._falls_left = math.log(max(excess, 1) * (upper / lower if lower else 1))
        return self.bracket.estimate(is_steady=not self._is_burning_in)

    def burn_in_round(self) -> float | None:
        """The work of the next round, if that is part of a burn-in that has begun."""
        if not self._is_burning_in or not self.bracket.age:
            return None
        growth = min(costs.BURN_IN_GROWTH * (self._falls_left + 1), 1)
        return max(growth * self.bracket.age * self.pace * len(self.states), costs.SMALLEST_ROUND)

    def sample_work(self) -> float:
        """The work since the burn-in."""
        return self.pace * len(self.states) * self.bracket.window

    def generations_needed(self, tolerance: float) -> float | None:
        """Those of one chain that the noise calls for. That shows once the gap has nearly closed."""
        bracket = self.bracket
        if not bracket.age or bracket.start.gap >= costs.NEARLY_CLOSED * bracket.start.means[0]:
            return None
        relative_error = float(bracket.start.errors[0] / bracket.start.means[0])
        # A window that is shorter than the burn-in shows only a part of the noise.
        correction = (1 + bracket.age / bracket.window) / 2
        return (NORMAL * relative_error / tolerance) ** 2 * bracket.generations() * correction

    def _run_on(self, work: float) -> None:
        # The price of a generation is known only from earlier ones, so a round is not far longer than those.
        generations = min(
            work / self.pace / len(self.states), costs.FASTEST_GROWTH * self.bracket.age, MOST_GENERATIONS
        )
        generations = generations or self._first_generations
        advanced = self._chains.advance(
            self.states, generations, self._seed(), self.pace * generations * len(self.states)
        )
        self.states = advanced.states
        self.bracket.extend(advanced.shares, generations, afresh=self._is_burning_in)
        self.pace = advanced.work / generations / len(self.states)

    def _chains_to_add(self, work: float) -> int:
        count = len(self.states)
        if self._is_burning_in:
            return 0
        if self.bracket.window * self._first_count < costs.WIDEN_AFTER * self.bracket.burn_in * count:
            return 0
        room = min(costs.MOST_BLOCKS, costs.MOST_CELLS / self._n_nodes, work / costs.SMALLEST_ROUND) - count
        affordable = work / self.pace / self.bracket.age
        return self._first_count * max(int(min(affordable, count, room) / self._first_count), 0)

    def _add_chains(self, count: int) -> None:
        bracket = self.bracket
        burnt_in = self._chains.advance(
            [NEW] * count, bracket.burn_in, self._seed(), self.pace * count * bracket.burn_in
        )
        advanced = self._chains.advance(
            burnt_in.states, bracket.window, self._seed(), self.pace * count * bracket.window
        )
        self.states += advanced.states
        bracket.shares += advanced.shares

    def _seed(self) -> int:
        self._rounds += 1
        return self._job.seed(Stream.CHAINS, self.lanes, self._rounds)


def bundle_burn_in(singles: Bracket) -> float:
    """A guess, in generations. Their lower sets begin fuller than those of the single chains, which are nearly done."""
    return max(singles.burn_in, costs.FIRST_GENERATIONS)


def bundle_pace(question: Question) -> float:
    return bundle_arrow(question) * costs.arrows_per_generation(question)


class Ancestral(IntervalMethod):
    """It begins with single chains. Those show how long the burn-in is, and so whether bundles would finish sooner."""

    name = "ancestral"

    def __init__(self, question: Question, job: Job) -> None:
        super().__init__(question, job)
        self._bundles: ChainGroup | None = None

    @cached_property
    def _singles(self) -> ChainGroup:
        return ChainGroup(self.question, self.job)

    def advance(self, work: float) -> None:
        if self._bundles is None and self.work and self._should_bundle():
            log.info("ancestral: going on in bundles of %d chains", costs.BUNDLE_CHAINS)
            self._bundles = ChainGroup(self.question, self.job, self._singles.bracket)
        group = self._bundles or self._singles
        estimate = group.advance(group.burn_in_round() or work, self.tolerance)
        # Until the bundles have caught up, the estimate of the single chains may be the better one.
        if not (self._bundles and self.sample and estimate) or estimate.is_steady or estimate.width < self.sample.width:
            self.sample = estimate

    def has_converged(self) -> bool:
        """A very short job goes on for one more small round, which narrows the intervals of single nodes."""
        if not super().has_converged():
            return False
        return self.work >= costs.SMALLEST_ROUND or self._singles.bracket.age >= MOST_GENERATIONS

    def least_round(self) -> float:
        burn_in_round = (self._bundles or self._singles).burn_in_round() if self.work else None
        return burn_in_round or costs.SMALLEST_ROUND

    def work_to_grow(self, factor: float) -> float:
        if self._bundles and not self._bundles.bracket.burn_in:
            return self._bundled_work() or 0.0
        return (self._bundles or self._singles).sample_work() * (factor - 1)

    def rough_forecast(self) -> float | None:
        if not self.work:
            return None
        group = self._bundles or self._singles
        generations = group.generations_needed(self.tolerance)
        return None if generations is None else costs.EARLY_GROWTH * self.work + generations * group.pace / group.lanes

    def _bundled_work(self) -> float | None:
        if (generations := self._singles.generations_needed(self.tolerance)) is None:
            return None
        burn_in = margins.first_blocks(self.question.graph.n_nodes) * bundle_burn_in(self._singles.bracket)
        return (burn_in + costs.USUAL_INFLATION * generations / costs.BUNDLE_CHAINS) * bundle_pace(self.question)

    def _should_bundle(self) -> bool:
        forecast = self.forecast()
        work = self._bundled_work()
        if forecast is None or work is None:
            return False
        return work + costs.SMALLEST_ROUND < forecast.work and work < self.job.affordable_work


class Mirrored(Ancestral):
    """Below r = 1 these are the chains of the residents, which fix just when the mutants do not.

    They see a fixation of mutants only when they fall to few lineages. They often do so just below r = 1, where the
    runs of the other methods are longest.
    """

    def advance(self, work: float) -> None:
        self.sample = self._singles.advance(work, self.tolerance)
        states = self._singles.states
        lineages = sum(state.count(BOTH) for state in states) / len(states)
        self.can_improve = lineages <= costs.MANY_LINEAGES + self.question.start.n_mutants

    def rough_forecast(self) -> None:
        return None
