"""Where the points of a sweep are computed: in processes on this machine, or on a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from pensionlib.errors import InputError

#: The matrices here are small, and threads would only fight the notebooks that run beside this one.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
#: Running cells redirects the process's output, so a worker with several threads takes them in turn.
_RUNNING = threading.Lock()


def local_workers() -> int:
    """One for each core that this process may use, but at most eight, as each may take a gigabyte."""
    return min(8, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


@contextmanager
def pool(scheduler: str | None) -> Iterator[Executor]:
    """Local processes, which last for the whole sweep; or the cluster at an address."""
    if scheduler is None:
        local = ProcessPoolExecutor(local_workers(), multiprocessing.get_context("spawn"), _start_worker)
        try:
            yield local
        finally:
            local.shutdown(wait=False, cancel_futures=True)
            for process in multiprocessing.active_children():
                process.terminate()
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs the dask extra: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {scheduler!r}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=60)
        except TimeoutError:
            raise InputError(f"--scheduler: {scheduler!r} has had no workers for a minute.") from None
        yield client.get_executor(pure=False)


def _start_worker() -> None:
    os.environ.update(ONE_THREAD)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def summary(source: bytes, parameters: Mapping[str, Any]) -> str:
    """The CSV text of a notebook's ``summary`` table. This is what runs on a worker."""
    from pensionlib.rerun import in_process

    with _RUNNING:
        for table in in_process.tables(source, parameters):
            if table["name"] == "summary":
                return str(table["csv"])
    raise InputError("The notebook showed no table named summary.")
