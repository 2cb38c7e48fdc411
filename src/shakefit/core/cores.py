"""Sharing work among the cores that a job was given. Results come in order, and do not depend on how many there are.

Helpers are forked, so they see all that the job has loaded, and only their results are copied. Outside a job of the
workflow there is one core: the user's own process is never forked.
"""

import multiprocessing
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from multiprocessing.connection import Connection
from typing import Any, TypeVar

Item = TypeVar("Item")
Made = TypeVar("Made")

CORES: ContextVar[int] = ContextVar("cores", default=1)


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    token = CORES.set(count)
    try:
        yield
    finally:
        CORES.reset(token)


def shared_out(work: Callable[[Item], Made], items: Sequence[Item]) -> list[Made]:
    """`work` on each item. It must change nothing that the caller goes on to read."""
    with begun(work, items, helpers=len(items) - 1) as finish:
        return finish()


@contextmanager
def begun(
    work: Callable[[Item], Made], items: Sequence[Item], helpers: int | None = None
) -> Iterator[Callable[[], list[Made]]]:
    """As `shared_out`, while the caller does something else first. Yields the function with which it joins in."""
    count = min(CORES.get() - 1, len(items) if helpers is None else helpers)
    if count < 1:
        yield lambda: [work(item) for item in items]
        return
    forking = multiprocessing.get_context("fork")
    taken = forking.Value("q", 0)

    def take_turns() -> dict[int, Any]:
        made: dict[int, Any] = {}
        while True:
            with taken.get_lock():
                turn, taken.value = taken.value, taken.value + 1
            if turn >= len(items):
                return made
            try:
                made[turn] = work(items[turn])
            except Exception as error:
                error.add_note(traceback.format_exc())
                made[turn], taken.value = error, len(items)

    def help_out(pipe: Connection) -> None:
        pipe.send(take_turns())

    def finish() -> list[Made]:
        made = take_turns()
        for pipe in pipes:
            try:
                made |= pipe.recv()
            except EOFError:
                raise MemoryError("a helper process was stopped, perhaps for lack of memory") from None
        for turn in sorted(made):
            if isinstance(made[turn], Exception):
                raise made[turn]
        return [made[turn] for turn in range(len(items))]

    pipes, processes, all_busy = [], [], CORES.set(1)
    try:
        for _ in range(count):
            reader, writer = forking.Pipe(duplex=False)
            process = forking.Process(target=help_out, args=(writer,))
            process.start()
            writer.close()
            pipes.append(reader)
            processes.append(process)
        yield finish
    finally:
        CORES.reset(all_busy)
        for process in processes:
            process.kill()
            process.join()
