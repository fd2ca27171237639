"""Progress reports from long jobs: a tqdm bar, unless a notebook has put its own in place."""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import closing
from typing import Protocol, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

PATIENCE = 1.0  # seconds of work before a bar appears


class Bar(Protocol):
    def update(self) -> object: ...
    def close(self) -> None: ...


def _text_bar(label: str, total: int | None, delay: float) -> Bar:
    return tqdm(desc=label, total=total, delay=delay, leave=False)


make_bar: Callable[[str, int | None, float], Bar] = _text_bar


def track(items: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """Yield the items, and report progress if that turns out to take long.

    Compiled kernels cannot be interrupted, so long jobs call them in pieces through this loop.
    """
    total = len(items) if isinstance(items, Sized) else total
    with closing(make_bar(label, total, PATIENCE)) as bar:
        for item in items:
            yield item
            bar.update()
