"""Runs unbiased bursts of 0.1 ps, with fresh velocities, from each frame that `fcm pick` chose.

usage: bursts.py STARTS.pdb ENDS.npy [BURSTS_PER_FRAME]
"""
import sys

import numpy as np
from openmm import app, unit

from alanine import make_context, make_system

STEPS = 50


def main(starts: str, out: str, bursts: str = "1") -> None:
    pdb = app.PDBFile(starts)
    context = make_context(make_system(pdb.topology), seed=1)
    ends = []
    for burst in range(pdb.getNumFrames() * int(bursts)):
        context.setPositions(pdb.getPositions(asNumpy=True, frame=burst // int(bursts)))
        context.setVelocitiesToTemperature(300, burst + 1)
        context.getIntegrator().step(STEPS)
        ends.append(context.getState(getPositions=True).getPositions(asNumpy=True).value_in_unit(unit.nanometer))
    np.save(out, ends)


if __name__ == "__main__":
    main(*sys.argv[1:])
