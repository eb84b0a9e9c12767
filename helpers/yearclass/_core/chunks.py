"""Run pieces of work in order, here or on any executor, with few in flight at a time."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, Future
from typing import Any

import cloudpickle

from yearclass._core.errors import InputError

_IN_FLIGHT = max(32, 4 * (os.cpu_count() or 1))


def run_chunks(
    work: Callable[..., Any],
    tasks: Iterable[tuple[Any, ...]],
    total: int,
    executor: Executor | None,
    progress: bool,
) -> Generator[Any, None, None]:
    """Yield `work(*task)` for each task. Close it to cancel what is pending."""
    from tqdm.auto import tqdm  # here, because in a notebook it loads ipywidgets

    results = (
        (work(*task) for task in tasks) if executor is None else _submit(work, tasks, executor)
    )
    with tqdm(total=total, unit="chunk", delay=1, leave=False, disable=not progress) as bar:
        try:
            for result in results:
                bar.update()
                yield result
        finally:
            results.close()


def _submit(
    work: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], executor: Executor
) -> Generator[Any, None, None]:
    if not isinstance(executor, Executor):
        raise InputError(
            f"executor is {executor!r:.60}. Give a concurrent.futures executor; for a Dask client, "
            "client.get_executor()."
        )
    portable = _Portable(work)
    pending: deque[Future[Any]] = deque()
    try:
        for task in tasks:
            pending.append(executor.submit(portable, *task))
            if len(pending) >= _IN_FLIGHT:
                yield pending[0].result()
                pending.popleft()
        while pending:
            yield pending[0].result()
            pending.popleft()
    finally:
        for future in pending:
            future.cancel()


class _Portable:
    """Plain pickle cannot send a function that was defined in a notebook to another process."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        return cloudpickle.loads, (cloudpickle.dumps(self._function),)
