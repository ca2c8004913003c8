"""The fixation probability, as the share of the time in which lineages are on the start."""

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
    """Some chains, or bundles of 256 chains, that all run to the same time. The first part of that is their burn-in."""

    def __init__(self, question: Question, job: Job, burn_in: float | None = None) -> None:
        """With the length of the `burn_in`, these are bundles. A generation of each chain is then far cheaper."""
        n_nodes = question.graph.n_nodes
        self._job = job
        self._n_nodes = n_nodes
        self._chains = Chains(question, job, bundled=burn_in is not None)
        self._first_generations = burn_in or costs.FIRST_GENERATIONS
        self._rounds = 0
        self._is_burning_in = True
        self.lanes = 1 if burn_in is None else costs.LANES
        self.states = [NEW] * (margins.first_chains(n_nodes) if burn_in is None else margins.first_blocks(n_nodes))
        self._first_count = len(self.states)
        self.bracket = Bracket(question, job.neutral(question), self.lanes)
        #: The work of a generation of one chain or bundle.
        self.pace: float = costs.LINEAGE_DRAW * n_nodes if burn_in is None else bundle_pace(question)

    def advance(self, work: float, tolerance: float) -> IntervalEstimate | None:
        if count := self._chains_to_add(work):
            self._add_chains(count)
        else:
            self._run_on(work)
        self._is_burning_in = self.bracket.start.gap > costs.GAP_SHARE * tolerance * self.bracket.scale()
        return self.bracket.estimate(is_steady=not self._is_burning_in)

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
            log.info("ancestral: going on in bundles of %d chains", costs.LANES)
            self._bundles = ChainGroup(self.question, self.job, self._burn_in())
        estimate = (self._bundles or self._singles).advance(work, self.tolerance)
        # Until the bundles have caught up, the estimate of the single chains may be the better one.
        if not (self._bundles and self.sample and estimate) or estimate.is_steady or estimate.width < self.sample.width:
            self.sample = estimate

    def has_converged(self) -> bool:
        """A very short job goes on for one more small round, which narrows the intervals of single nodes."""
        if not super().has_converged():
            return False
        return self.work >= costs.SMALLEST_ROUND or self._singles.bracket.age >= MOST_GENERATIONS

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

    def _burn_in(self) -> float:
        return max(self._singles.bracket.burn_in * (1 + costs.EARLY_GROWTH), costs.FIRST_GENERATIONS)

    def _bundled_work(self) -> float | None:
        if (generations := self._singles.generations_needed(self.tolerance)) is None:
            return None
        burn_in = margins.first_blocks(self.question.graph.n_nodes) * self._burn_in() * (1 + costs.EARLY_GROWTH)
        return (burn_in + costs.USUAL_INFLATION * generations / costs.LANES) * bundle_pace(self.question)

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
