"""Rounds of splitting, for r < 1.

A repeat can be far too low and look calm, because it missed the rare runs that matter. So repeats are believed only
once those of two population sizes each agree among themselves, and no repeat is ever left out of the mean.
"""

import math
from dataclasses import replace

import numpy as np

from ... import _core
from ..._model.question import Question
from ..._model.start import Placement
from .ancestral import LONGEST_ROUND, Ancestral
from .effort import Effort, Engine, counted, joined
from .method import NO_LIMIT, Finding, Method, student
from .nodes import Floats, Flows
from .plain import DRAW
from .proven import least_steps

_REPEATS, _FIRST_POPULATION, _GROWTH = 16, 64, 4
#: Until a round has been finished its cost is not known, and it is allowed for as if it were at most this.
_FIRST_ROUND = 2e8
#: Repeats agree if their standard deviation is at most this share of their mean.
_CALM = 0.5
#: Calm repeats may all have missed a path that the score neglects. The upper end allows for one more repeat, of the
#: population at which they grew calm, that is this many times the mean.
_UNSEEN = 8
#: The memory of one repeat, and what a run takes beside its cells.
_MOST_BYTES, _BYTES_A_RUN = 1 << 28, 64
#: A node that was seen vacant less often than this gets its score from its neighbours.
_SELDOM = 30


def scores_for(question: Question, effort: Effort) -> tuple[Floats, float]:
    """Each node's −ln(1 − p), where p is its fixation probability at 1/r, and the work that this took.

    The mutants fix just when the residents, whose advantage is 1/r, do not.
    """
    mirrored = replace(question, r=min(1 / question.r, 1e300), start=Placement("uniform", "uniform"))
    chains = Ancestral(mirrored, effort)
    while chains.spent < max(2e7, 3e4 * question.graph.n_nodes) and chains.bracket.window < LONGEST_ROUND:
        effort.check_time()
        chains.advance(alone=False)
    occupied, sweeps, flows = chains.bracket.occupied(), chains.bracket.sweeps(), Flows(mirrored)
    arriving = flows.arriving(occupied)
    with np.errstate(all="ignore"):
        balanced = np.logaddexp(0, np.log(arriving) - np.log(flows.leaving))
        scores = np.where((1 - occupied) * arriving * sweeps < _SELDOM, balanced, -np.log1p(-occupied))
    return np.clip(np.nan_to_num(scores, nan=1.0), 1e-300, 700), chains.spent


class Splitting(Method):
    name = "splitting"

    def __init__(self, question: Question, effort: Effort, timed: bool) -> None:
        n = question.graph.n_nodes
        super().__init__(question, effort, max(1e8, min(3e4 / effort.goal.tolerance**2, 1e10), 1e5 * n))
        self.timed = timed
        self._engine: Engine | None = None
        self._population, self._count = _FIRST_POPULATION, _REPEATS
        self._largest = _MOST_BYTES // (_BYTES_A_RUN + n // 4)
        #: For each repeat: its population, the logarithm of its probability, and its mean steps.
        self._repeats: list[tuple[int, float, float]] = []
        #: The population at which the repeats grew calm, if they still are.
        self._calm_from = math.inf
        #: The work for each run of a population.
        self._pace = 1e3 * n

    def advance(self, alone: bool) -> None:
        effort, first, population = self.effort, len(self._repeats), self._population
        if self._engine is None:
            scores, self.spent = scores_for(self.question, effort)
            self._engine = Engine(self.question, _core.Splitting, "run", (scores, self.timed))
        expected = self._pace * population * self._count
        if not self._repeats:
            expected = min(expected, max(_FIRST_ROUND, self.spent / 4))
        limit = NO_LIMIT if alone else int(max(8 * expected, 2 * self.spent) / self._count / DRAW)
        repeats = range(first, first + self._count)
        made = joined(effort.spread(self._engine, effort.seed(3), repeats, counted, (population, limit), expected))
        work = DRAW * sum(limit if repeat is None else repeat[2] for repeat in made)
        self.spent, self.ahead = self.spent + work, math.inf
        if None not in made:
            self._repeats += [(population, log, steps) for log, steps, _ in made]
            self._pace = work / (population * self._count)
            self._judge()

    def _judge(self) -> None:
        sizes, logs, steps = np.array(self._repeats).T
        log_scale = float(logs.max()) if logs.max() > -math.inf else 0.0
        with np.errstate(under="ignore"):
            values = np.exp(logs - log_scale)
        groups = [values[sizes == size] for size in np.unique(sizes)[-2:]]
        calm = [group.mean() > 0 and group.std(ddof=1) <= _CALM * group.mean() for group in groups]
        trusted = calm == [True, True]
        self._calm_from = min(self._calm_from, sizes.max()) if trusted else math.inf
        unseen = 0.0 if self.timed else float(_UNSEEN * self._calm_from / sizes.sum())
        weights = sizes * values
        if not weights.any():
            self.finding = None
        elif self.timed:
            self.finding = _mean(np.nan_to_num(steps), weights)
            self.finding = replace(self.finding, steps_seen=float(self.finding.value * sizes.sum()))
        else:
            found = _mean(values, sizes)
            self.finding = replace(found, high=found.high + unseen * found.value, log_scale=log_scale)
        if self.finding and not trusted:
            # An estimate without bias exceeds 40 times the truth in one case of 40 at most.
            low = least_steps(self.question) if self.timed else self.finding.value / 40
            self.finding = replace(self.finding, low=low, high=math.inf, doubt="the repeats of splitting do not agree")
        room = self._population * _GROWTH <= self._largest
        if not trusted:
            near = groups[-1].std(ddof=1) < 1.6 * _CALM * groups[-1].mean()
            self._population, self._count = self._population * (2 if near else _GROWTH), _REPEATS
            self.exhausted = not room
            return
        wanted = sizes.sum() * max(1.05 * self._growth(unseen) - 1, 0.1)
        self.ahead = wanted * self._pace
        wanted = min(wanted, max(self.largest_round() / self._pace, _REPEATS * self._population))
        if room and wanted >= 2 * _REPEATS * _GROWTH * self._population:
            self._population *= _GROWTH
        self._count = 2 * math.ceil(wanted / self._population / 2)

    def _growth(self, unseen: float) -> float:
        """The factor on all runs that the tolerance needs. The allowance for the unseen falls in proportion to it."""
        falling = unseen / 2 / self.tolerance
        noise = (math.sqrt(self.forecast()) - falling) / 2
        return (noise + math.sqrt(noise**2 + falling)) ** 2


def _mean(values: Floats, weights: Floats) -> Finding:
    """The weighted mean of independent positive values, with Student's interval on a log scale."""
    shares = weights / weights.sum()
    mean, count = float(shares @ values), 1 / float(shares @ shares)
    error = math.sqrt(float(((shares * (values / mean - 1)) ** 2).sum()) * count / max(count - 1, 1e-3))
    # Repeats are skewed, so a few of them tend to show too little spread.
    reach = math.exp(min(student(count - 1) * (1 + 4 / count) * error, 700))
    return Finding(mean, mean * error, mean / reach, mean * reach)
