"""Tries the options that errors and warnings offer, and keeps those that work."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .advice import Message, Offer, Offers, message_of
from .errors import GraphError, recording, warn

#: Does the job again with some more arguments.
Attempt = Callable[..., object]


class Trials:
    """The attempts go from cheap to dear: a sample of a large input first, and all of it if the sample fails."""

    def __init__(self, *attempts: Attempt) -> None:
        self._attempts = attempts
        self._heard: dict[str, list[str] | None] = {}

    @contextmanager
    def checking(self) -> Iterator[None]:
        """What the block warns of or raises is passed on with only those offers that work."""
        try:
            with recording(quiet=True) as said:
                yield
        except GraphError as error:
            error.args = (self._checked(message_of(error), said),)
            raise
        finally:
            for message in said:
                warn(self._checked(message, said))

    def _checked(self, message: str, said: list[str]) -> str:
        """An offer stays if it gives a graph, settles the doubt at hand, and raises no more new ones than a rival."""
        if not isinstance(message, Message):
            return message
        offers = [offer for part in message.parts if isinstance(part, Offers) for offer in part.each]
        heard = [(offer, self._doubts(offer)) for offer in offers]
        settling = [(offer, doubts) for offer, doubts in heard if doubts is not None and message not in doubts]
        counts = [(offer, len(set(doubts).difference(said))) for offer, doubts in settling]
        fewest = min((count for _, count in counts), default=0)
        working = [offer for offer, count in counts if count == fewest]
        return Message(*(part.only(working) if isinstance(part, Offers) else part for part in message.parts))

    def _doubts(self, offer: Offer) -> list[str] | None:
        """The warnings of a trial, or None if it gives no graph."""
        key = str(offer.arguments)
        if key not in self._heard:
            outcomes = (_outcome(attempt, offer) for attempt in self._attempts)
            self._heard[key] = next((doubts for doubts in outcomes if doubts is not None), None)
        return self._heard[key]


def _outcome(attempt: Attempt, offer: Offer) -> list[str] | None:
    with recording(quiet=True) as said:
        try:
            attempt(**offer.arguments.values)
        except ValueError:
            return None
    return said
