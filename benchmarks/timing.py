"""Timing in rounds. The tasks take turns, so that a slow spell of the machine falls on all of them."""

import os
import subprocess
import sys
import time

import numpy as np

ROUNDS = 3

# A child's peak memory starts at its parent's, so a small process stands in between.
_MEASURE = (
    "import resource, subprocess, sys\n"
    "done = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL)\n"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss); sys.exit(done.returncode)"
)


class Process:
    """A command to time. After a call, `peak_mib` is the most memory that it has taken (on Linux)."""

    def __init__(self, *command, env=None):
        self._command = [sys.executable, "-S", "-c", _MEASURE, *map(str, command)]
        self._env = os.environ | (env or {})
        self.peak_mib = 0

    def __call__(self):
        done = subprocess.run(self._command, capture_output=True, text=True, env=self._env)
        if done.returncode:
            raise RuntimeError(done.stderr)
        self.peak_mib = max(self.peak_mib, int(done.stdout) // 1024)


def timed(*tasks, rounds=ROUNDS):
    """Return the seconds as (tasks, rounds). Dividing two rows gives the ratio in each round."""
    seconds = np.zeros((len(tasks), rounds))
    for turn in range(rounds):
        for number, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            seconds[number, turn] = time.perf_counter() - start
    return seconds


def spread(values):
    """Return the median, with the least and the greatest value."""
    return f"{np.median(values):.3g} ({np.min(values):.3g} to {np.max(values):.3g})"


def show(name, seconds, task=None):
    memory = f", {task.peak_mib:,} MiB" if task else ""
    print(f"{name}: {spread(seconds)} s{memory}")
