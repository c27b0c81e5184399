"""Timing a call, here or in another release, and printing a row of the table."""

import subprocess
import sys
import time


def seconds(call, repeats=3):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def in_new_process(code, folder=None, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder)
    return [float(word) for word in run.stdout.split()]


def show(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)
