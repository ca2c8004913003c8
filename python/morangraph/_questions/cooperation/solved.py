"""The benefit and the cost from the pair equations."""

import math

from ... import _core
from ..._model.payoffs import given_and_paid
from ..._model.question import Question
from ..._model.structure import Structure
from ..._sampling.estimators.balance import Balance
from ..._solving.neutral import SOLVER_ERROR
from ..._support.progress import Report
from ..pairs import prepared


def solved_balance(
    question: Question, interaction: Structure, payoffs: str, threads: int | None, report: Report | None
) -> Balance:
    logs, memory, threads = prepared(question, threads, report)
    game = _core.game(question.process, interaction.engine, logs, memory, threads, report)
    terms = game["given"]
    given, paid = given_and_paid(interaction, payoffs)
    added, subtracted, cost = (
        math.fsum(parts) for parts in (given * terms[::2], given * terms[1::2], paid * game["own"])
    )
    # The benefit is a difference, so its error is a share of the terms and not of itself.
    error = game["error"] + SOLVER_ERROR
    benefit = added - subtracted
    doubt = error * (added + subtracted)
    if not cost:
        beyond = math.copysign(math.inf, benefit) if abs(benefit) > doubt else 0.0
        return Balance(benefit, cost, beyond, beyond)
    reach = (doubt + error * abs(benefit)) / (cost * (1 - error))
    return Balance(benefit, cost, benefit / cost - reach, benefit / cost + reach)
