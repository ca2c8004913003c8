"""Which methods are tried for a question. The driver then chooses among them.

    Who is fitter              The probability          In reserve    The time
    mutants, on every node     ancestral                runs          runs, sliced, traced
    neither, on any node       runs                                   runs, sliced, traced
    residents, by a little     runs, ancestral          splitting     runs, sliced; in reserve, splitting
    residents, by more         runs, splitting          ancestral     runs, sliced, splitting
    each type, somewhere       runs, sliced, traced                   runs, sliced

A game or a mixture of rules takes the last row. A method that does not fit is left out (`scope.py`). Where neither type
is fitter, the probability is sampled only if the neutral solver fails.

At a finite horizon, survival and spread take ancestral chains if mutants are nowhere less fit, with sliced runs in
reserve. Otherwise, and for occupancy, sliced and plain runs are tried. Abundance takes sliced runs, with plain runs in
reserve. The distribution of the time takes plain and sliced runs.
"""

from .._model.horizon import Horizon
from .._model.question import CLOCKS, Question
from . import costs
from .driver import Driver
from .job import Job
from .long_runs import LongRunCheck
from .methods.ancestral import Ancestral, Mirrored
from .methods.long_run import LongRun
from .methods.method import IntervalMethod
from .methods.plain import Plain
from .methods.recorded import Recorded, RecordedPlain, RecordedSliced
from .methods.simulators import Simulator, for_fixation_times
from .methods.sliced import Sliced
from .methods.splitting import Splitting
from .methods.to_horizon import ToHorizon
from .methods.traced import Traced
from .methods.traced_outcomes import TracedOutcomes
from .scope import has_dual, is_fit


def for_probability(question: Question, job: Job, name: str, needs_nodes: bool) -> Driver[IntervalMethod]:
    """`name` is "auto" or that of a method. With `needs_nodes`, a method must give a value for each node."""
    kinds: dict[str, type[IntervalMethod]] = {
        "ancestral": Mirrored if question.ahead == "residents" else Ancestral,
        "runs": Plain,
        "sliced": Sliced,
        "traced": TracedOutcomes,
        "splitting": Splitting,
    }
    names, reserves = _names_for_probability(question) if name == "auto" else ([name], [])
    driver = Driver[IntervalMethod](job)
    for each in names + reserves:
        if each not in kinds or not is_fit(each, question, is_timed=False):
            continue
        if kinds[each] is Ancestral or not needs_nodes:
            driver.add(kinds[each](question, job), in_reserve=each in reserves)
    return driver


def _names_for_probability(question: Question) -> tuple[list[str], list[str]]:
    match "neither" if question.is_mixture else question.ahead:
        case "mutants":
            return ["ancestral"], ["runs"]
        case "equal":
            return ["runs"], []
        case "residents" if _is_nearly_neutral(question):
            return ["runs", "ancestral"], ["splitting"]
        case "residents":
            return ["runs", "splitting"], ["ancestral"]
        case _:
            return ["runs", "sliced", "traced"], []


def _is_nearly_neutral(question: Question) -> bool:
    return question.graph.n_nodes * (1 - question.ratio) <= costs.MANY_LINEAGES


def for_horizon(question: Question, job: Job, name: str, horizon: Horizon, by_node: bool | None) -> Driver[ToHorizon]:
    """Only ancestral chains tell the starting nodes apart at little cost, so `by_node` weighs for or against them."""
    reserves = []
    if name != "auto":
        names = [] if name == "exact" else [name]
    elif horizon.observed == "occupancy" or not has_dual(question):
        names = ["sliced", "runs"]
    elif by_node is False:
        names = ["ancestral", "sliced"]
    else:
        names = ["ancestral"]
        reserves = [] if by_node else ["sliced"]
    driver = Driver[ToHorizon](job)
    for each in names + reserves:
        ranks_nodes = each == "ancestral" and by_node is not False
        driver.add(ToHorizon(question, job, each, horizon, ranks_nodes), in_reserve=each in reserves)
    return driver


def for_abundance(question: Question, job: Job, name: str) -> Driver[IntervalMethod]:
    driver = Driver[IntervalMethod](job)
    for each in ("sliced", "runs"):
        if name in ("auto", each):
            driver.add(LongRun(question, job, each), in_reserve=(name, each) == ("auto", "runs"))
    return driver


def for_distribution(question: Question, job: Job, name: str, simulator: Simulator) -> Driver[Recorded]:
    """In a mixture of rules, sliced runs do not know which node a step changed."""
    driver = Driver[Recorded](job)
    if name != "sliced":
        driver.add(RecordedPlain(question, job, simulator))
    if name != "runs" and not question.is_mixture:
        driver.add(RecordedSliced(question, job))
    return driver


class TimeSampling:
    """The phases of sampling a mean time: the check for long runs, and then the rounds."""

    def __init__(self, question: Question, job: Job, name: str) -> None:
        self._question = question
        self._job = job
        self._name = name
        simulator = for_fixation_times(question)
        self.check = LongRunCheck(question, job, simulator, use_lineages=True)
        self.driver = Driver[IntervalMethod](job)
        if self._is_wanted("runs"):
            self.driver.add(Plain(question, job, self.check.longest, simulator))

    def run(self) -> bool:
        """Tells whether the time has converged. If a limit interrupts it, it can be called again."""
        if not self.check.longest.measurements:
            self._check()
            self._add_fast_methods()
        self.driver.run(until=self._needs_more_measurements)
        if self._needs_more_measurements():
            self.check.confirm()
        return self.driver.run()

    def why_unknown(self) -> str | None:
        """What stands in the way of an upper end, if no sample says so itself."""
        longest = self.check.longest
        if not longest.measurements and longest.time:
            unit = CLOCKS[self._question.clock]
            return f"a run can last more than {longest.time:.1g} {unit}, and it is not known how much more"
        if any(method.sample for method in self.driver.methods):
            return None
        if not longest.measurements and self._job.limits.work:
            return "runs last so long that the check for long runs did not end"
        runs = sum(method.runs_without_fixation for method in self.driver.methods if isinstance(method, Plain))
        return f"fixation is so rare that none of {runs:,} runs fixed" if runs else None

    def _check(self) -> None:
        with self._job.limits.attempt(costs.QUICK_WORK):
            self.check.measure()
        if not self.check.longest.measurements:
            # The check may never end. A few plain runs then give the interval its lower end.
            with self._job.limits.attempt(costs.QUICK_WORK / 2):
                self.driver.run()
            self.check.measure()

    def _add_fast_methods(self) -> None:
        """If the check followed lineages, those give the methods their first forecasts."""
        question = self._question
        lineages = self.check.lineages
        if self._is_wanted("sliced"):
            self.driver.add(Sliced(question, self._job, self.check.longest, lineages.span if lineages else None))
        if self._is_wanted("traced") and lineages:
            self.driver.add(Traced(question, self._job, self.check.longest, lineages))
        elif self._name == "traced":
            raise self.check.failure or AssertionError("traced runs need lineages")
        if self._is_wanted("splitting"):
            in_reserve = self._name == "auto" and _is_nearly_neutral(question)
            self.driver.add(Splitting(question, self._job, self.check.longest), in_reserve=in_reserve)

    def _is_wanted(self, name: str) -> bool:
        return self._name in ("auto", name) and is_fit(name, self._question, is_timed=True)

    def _needs_more_measurements(self) -> bool:
        samples = (method.sample for method in self.driver.methods if method.sample and method.sample.is_steady)
        return not all(map(self.check.longest.is_enough_for, samples))
