"""Reads a box and then frames, and prints q and its gradient for each."""
import sys

import numpy as np

sys.path.insert(0, ".")
import committor

box = np.array(input().split(), dtype=float).reshape(3, 3)
rows = np.loadtxt(sys.stdin)
size = 3 * getattr(committor, "ATOMS", 0)
inputs = [rows[:, :size].reshape(len(rows), -1, 3)] if size else []
if hasattr(committor, "COLUMNS"):
    inputs.append(rows[:, size:])
options = {"box": box} if size else {}

q, gradient = committor.committor(*inputs, **options), committor.gradient(*inputs, **options)
assert abs(committor.committor(*(x[1] for x in inputs), **options) - q[1]) < 1e-12, "one frame by itself differs"
parts = gradient if isinstance(gradient, tuple) else [gradient]
np.savetxt(sys.stdout, np.column_stack([q, *(part.reshape(len(q), -1) for part in parts)]))
