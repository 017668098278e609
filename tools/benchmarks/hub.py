"""A class on a real JupyterHub: memory, CPU and waits, then a restart and an upgrade. Linux only.

python tools/benchmarks/hub.py [students]
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import psutil
from hub_lesson import check_work_is_kept, run_all, use_a_lab
from hub_server import Hub, running
from hub_student import Student


class Cost(NamedTuple):
    wait: float
    cpu: float


def cpu(processes: list[psutil.Process]) -> float:
    """Seconds so far, with those of children that have ended, such as the copy at login."""
    return sum(sum(process.cpu_times()[:4]) for process in processes)


def memory(processes: list[psutil.Process]) -> tuple[float, float]:
    """RSS and PSS in MB. PSS divides a shared page among the processes that share it."""
    sizes = [process.memory_full_info() for process in processes]
    return sum(size.rss for size in sizes) / 1e6, sum(size.pss for size in sizes) / 1e6


class Seat:
    """A student with one notebook, and what each of their steps costs."""

    def __init__(self, hub: Hub, name: str, notebook: str) -> None:
        self.hub, self.student, self.notebook = hub, Student(hub.url, name), notebook

    def processes(self) -> list[psutil.Process]:
        server = self.hub.server(self.student.name)
        return [server, *server.children(recursive=True)]

    def _cost(self, work: Callable[[], None]) -> Cost:
        processes = self.processes()
        used, start = cpu(processes), time.perf_counter()
        try:
            work()
        except Exception as error:
            error.add_note(f"In {self.notebook}, for {self.student.name}")
            raise
        return Cost(time.perf_counter() - start, cpu(processes) - used)

    def log_in(self) -> Cost:
        start = time.perf_counter()
        self.student.log_in(self.hub.password)
        self.kernel = self.student.start_kernel(self.notebook)
        return Cost(time.perf_counter() - start, cpu(self.processes()))

    def run_all(self) -> Cost:
        notebook = self.student.read(self.notebook)
        return self._cost(lambda: run_all(self.kernel, notebook))

    def use_a_lab(self) -> Cost:
        return self._cost(lambda: use_a_lab(self.kernel))

    def run_all_afresh(self) -> Cost:
        self.student.stop_kernels()
        self.kernel = self.student.start_kernel(self.notebook)
        return self.run_all()


def row(label: str, values: list[float], unit: str, digits: int = 0) -> None:
    print(f"| {label} | {mean(values):.{digits}f} {unit} | {max(values):.{digits}f} {unit} |")


def measure(hub: Hub, seats: list[Seat]) -> None:
    own = hub.own_processes()
    used = cpu(own)
    with ThreadPoolExecutor(len(seats)) as together:
        logins = list(together.map(Seat.log_in, seats))
        runs = list(together.map(Seat.run_all, seats))
        labs = list(together.map(Seat.use_a_lab, seats))
    rss, pss = zip(*(memory(seat.processes()) for seat in seats))
    (own_rss, own_pss), used = memory(own), cpu(own) - used
    crowded, slowest = max(zip(runs, seats), key=lambda pair: pair[0].wait)
    alone = slowest.run_all_afresh()

    print(f"| {len(seats)} students, {psutil.cpu_count()} cores | Mean | Worst |\n|:--|--:|--:|")
    row("Memory of a student, RSS", list(rss), "MB")
    row("Memory of a student, PSS", list(pss), "MB")
    for step, costs in {"a login": logins, "Run All": runs, "a lab": labs}.items():
        row(f"CPU for {step}", [cost.cpu for cost in costs], "s", 1)
        row(f"Wait for {step}", [cost.wait for cost in costs], "s")
    print(f"| The slowest Run All ({slowest.notebook[:2]}), alone | | {alone.wait:.1f} s |")
    print(f"| Hub and proxy: RSS, PSS | | {own_rss:.0f} MB, {own_pss:.0f} MB |")
    print(f"| Hub and proxy: CPU for the whole class | | {used:.1f} s |")
    print(f"\nThe slowest Run All took {crowded.wait / alone.wait:.1f}× as long as alone.")


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure a class on a real JupyterHub.")
    parser.add_argument("students", nargs="?", type=int, default=20)
    names = [f"student{number}" for number in range(parser.parse_args().students)]
    if not names:
        parser.error("a class needs at least one student")
    with tempfile.TemporaryDirectory() as scratch, running(Path(scratch), names) as hub:
        course = sorted(path.name for path in hub.course.glob("*.ipynb"))
        seats = [Seat(hub, name, course[i % len(course)]) for i, name in enumerate(names)]
        measure(hub, seats)
        check_work_is_kept(hub, seats[0].student)
        print("An edited notebook survived a restart and an upgrade; an untouched one was renewed.")


if __name__ == "__main__":
    main()
