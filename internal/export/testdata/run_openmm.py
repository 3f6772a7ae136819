"""Reads a box and then frames, and prints q and its gradient for each."""
import sys

import numpy as np
import openmm

sys.path.insert(0, ".")
import committor_openmm

box = np.array(input().split(), dtype=float).reshape(3, 3)
system = openmm.System()
for _ in range(committor_openmm.ATOMS + 1):  # one more, as solvent would be
    system.addParticle(12)
if box.any():
    system.setDefaultPeriodicBoxVectors(*box)
system.addForce(committor_openmm.committor_force(system))
context = openmm.Context(system, openmm.VerletIntegrator(0.001), openmm.Platform.getPlatformByName("Reference"))
for row in np.loadtxt(sys.stdin):
    context.setPositions(np.vstack([row.reshape(-1, 3), [5, 5, 5]]))
    state = context.getState(getEnergy=True, getForces=True)
    print(state.getPotentialEnergy()._value, *-state.getForces(asNumpy=True)._value[:-1].ravel())
