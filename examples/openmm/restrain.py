"""Samples the transition state: a run restrained to a committor of 1/2.

usage: restrain.py START.pdb OUT.dcd [PICOSECONDS]

It imports committor_openmm.py, from `fcm export`, out of the current folder.
"""
import sys

import numpy as np
import openmm
from openmm import app

from alanine import make_context, make_system

sys.path.insert(0, ".")
from committor_openmm import committor_force

STEPS_PER_FRAME = 50


def main(start: str, out: str, picoseconds: str = "10") -> None:
    pdb = app.PDBFile(start)
    system = make_system(pdb.topology)
    restraint = openmm.CustomCVForce("0.5 * stiffness * (q - 0.5)^2")
    restraint.addGlobalParameter("stiffness", 1000)  # kJ/mol, which holds q to sqrt(kT / stiffness) = 0.05
    restraint.addCollectiveVariable("q", committor_force(system))
    system.addForce(restraint)

    context = make_context(system, seed=1)
    context.setPositions(pdb.positions)
    context.setVelocitiesToTemperature(300, 1)
    values = []
    with open(out, "wb") as file:
        frames = app.DCDFile(file, pdb.topology, 0.002, interval=STEPS_PER_FRAME)
        for _ in range(round(float(picoseconds) / (0.002 * STEPS_PER_FRAME))):
            context.getIntegrator().step(STEPS_PER_FRAME)
            frames.writeModel(context.getState(getPositions=True).getPositions())
            values.append(restraint.getCollectiveVariableValues(context)[0])
    print(f"q over {len(values)} frames: mean {np.mean(values):.3f}, from {min(values):.3f} to {max(values):.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
