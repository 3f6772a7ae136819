"""Runs an unbiased burst of 0.1 ps, with fresh velocities, from each frame that `fcm pick` chose.

usage: bursts.py STARTS.pdb ENDS.npy
"""
import sys

import numpy as np
from openmm import app, unit

from alanine import make_context, make_system

STEPS = 50


def main(starts: str, out: str) -> None:
    pdb = app.PDBFile(starts)
    context = make_context(make_system(pdb.topology), seed=1)
    ends = []
    for frame in range(pdb.getNumFrames()):
        context.setPositions(pdb.getPositions(frame=frame))
        context.setVelocitiesToTemperature(300, frame + 1)
        context.getIntegrator().step(STEPS)
        ends.append(context.getState(getPositions=True).getPositions(asNumpy=True).value_in_unit(unit.nanometer))
    np.save(out, ends)


if __name__ == "__main__":
    main(*sys.argv[1:])
