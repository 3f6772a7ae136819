"""Times MDTraj and NumPy as readers, and makes long files for them to read.

    read_formats.py xtc FILE | table FILE   prints the best of five times, and the sum of the values
    read_formats.py water FILE              writes 200 frames of 30,000 atoms
"""
import json
import sys
import time
from typing import Callable

import mdtraj
import numpy as np


def read_xtc(path: str) -> np.ndarray:
    with mdtraj.formats.XTCTrajectoryFile(path) as f:  # its fastest way: no topology is built
        return f.read()[0]


def report(read: Callable[[str], np.ndarray], path: str) -> None:
    seconds = []
    for _ in range(5):
        start = time.thread_time()
        values = read(path)
        seconds.append(time.thread_time() - start)
    print(json.dumps({"seconds": min(seconds), "sum": values.sum(dtype="f8")}))


def write_water(path: str) -> None:
    rng = np.random.default_rng(1)
    with mdtraj.formats.XTCTrajectoryFile(path, "w") as f:
        for _ in range(200):
            molecules = rng.uniform(0, 6.7, (10_000, 1, 3)) + rng.normal(0, 0.04, (10_000, 3, 3))
            f.write(molecules.reshape(1, -1, 3).astype("f4"))


task, file = sys.argv[1:]
if task == "water":
    write_water(file)
else:
    report({"xtc": read_xtc, "table": np.loadtxt}[task], file)
