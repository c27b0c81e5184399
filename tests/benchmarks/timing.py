"""Timing a call, here or in another release, and printing a row of the table."""

import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# It runs in another release too, so it may use nothing but the package's public names.
_TIME_A_CALL = """
import pickle, sys, timeit, warnings

with open(sys.argv[1], "rb") as file:
    function, frame, options, has_numba = pickle.load(file)
if not has_numba:
    sys.modules["numba"] = None
import pandas_gaussgof as gg

warnings.simplefilter("ignore")
call = lambda: getattr(gg, function)(frame, rng=0, progress=False, **options)
times = [timeit.timeit(call, number=1)]
while len(times) < 4 and sum(times) < 30:
    times.append(timeit.timeit(call, number=1))
print(min(times))
"""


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


def seconds_in_release(folder, function, frame, options, *, has_numba=True):
    """The best of a few calls in a new process, with the package in ``folder`` or else this one."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "call.pickle")
        path.write_bytes(pickle.dumps((function, frame, options, has_numba)))
        (best,) = in_new_process(_TIME_A_CALL, folder, str(path))
    return best


def show(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)
