"""Times of the real command. A benchmark compares them within one run, never with a stored figure."""

import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

SAMPLE_S = 0.5


@dataclass(frozen=True)
class Usage:
    """CPU time and memory are those of the command and all its processes together."""

    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str

    def __str__(self) -> str:
        return f"{self.wall_s:.1f} s, {self.cpu_s:.1f} s of CPU, {self.peak_mb:.0f} MB"


def timed(*arguments: str | Path) -> Usage:
    start, samples, ended = time.perf_counter(), [0], threading.Event()
    command = [sys.executable, "-m", "pipeqra.cli", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8") as process:
        threading.Thread(target=_watch, args=(psutil.Process(process.pid), samples, ended), daemon=True).start()
        output = "".join(process.stdout or ())
        _, status, used = os.wait4(process.pid, 0)
        ended.set()
    if status:
        sys.exit(output)
    peak_mb = max(max(samples) / 2**20, used.ru_maxrss / 1024)
    return Usage(time.perf_counter() - start, used.ru_utime + used.ru_stime, peak_mb, output)


def _watch(command: psutil.Process, samples: list[int], ended: threading.Event) -> None:
    """Resident memory. Pages that the processes share are counted for each, which errs high."""
    while not ended.wait(SAMPLE_S):
        with suppress(psutil.Error):
            samples.append(sum(process.memory_info().rss for process in (command, *command.children(recursive=True))))


def cold_run(study: Path, warehouse: Path) -> Usage:
    return timed("run", study, "--warehouse", warehouse, "--no-report")


def stage_seconds(warehouse: Path) -> str:
    stages = "SELECT stage, round(sum(seconds), 1) AS seconds FROM stage_runs GROUP BY ALL ORDER BY 2 DESC"
    return timed("query", stages, "--warehouse", warehouse).output


def compare(name: str, measured: Usage, reference: Usage, most: float) -> None:
    """Print a ratio, and exit with 1 if it misses its target."""
    wall, cpu = measured.wall_s / reference.wall_s, measured.cpu_s / reference.cpu_s
    print(f"{name}: {measured}\nagainst: {reference}\nratio: {wall:.2f} ({cpu:.2f} of CPU); target: {most:g} at most")
    sys.exit(wall > most)
