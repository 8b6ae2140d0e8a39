"""Trying a refusal's remedies on the file, so that the commands offered are ones that work."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from warehouse.errors import RejectedFileError, Remedy, UserError
from warehouse.reading.options import ReadOptions

_MOST_STEPS, _MOST_TRIES, _MOST_OFFERED = 4, 16, 4


def working(
    read: Callable[[ReadOptions], object], options: ReadOptions, remedies: Sequence[Remedy]
) -> list[tuple[str, ReadOptions]]:
    """When each is right, and its options in full. One may lead to a refusal that another mends."""
    tries = iter(range(_MOST_TRIES))

    def follow(
        whens: list[str], options: ReadOptions, remedies: Sequence[Remedy]
    ) -> Iterator[tuple[str, ReadOptions]]:
        for remedy, _ in zip(remedies, tries, strict=False):
            mended, said = options.with_more(remedy.options), [*whens, remedy.when]
            with suppress(UserError):
                try:
                    read(mended)
                except RejectedFileError as error:
                    if len(said) < _MOST_STEPS and mended != options:
                        yield from islice(follow(said, mended, error.remedies), 2)
                else:
                    yield (
                        ", and ".join([said[0], *(s[0].lower() + s[1:] for s in said[1:])]),
                        mended,
                    )

    return list(islice(follow([], options, remedies), _MOST_OFFERED))
