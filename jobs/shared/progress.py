"""How long work shows how far it has come."""

from collections.abc import Iterable, Sequence
from typing import Protocol, TypeVar

Item = TypeVar("Item")


class Progress(Protocol):
    def __call__(self, items: Sequence[Item], label: str, /) -> Iterable[Item]:
        """Give the items back one by one, showing how many are done."""


def in_silence(items: Sequence[Item], _label: str, /) -> Iterable[Item]:
    return items
