"""Runs the COMBINE and CUSTOM actions of committor.dat with OpenMM's parser.

The arguments name the columns. After a first line, each line of input gives their values.
"""
import sys

import numpy as np
import openmm


def custom(function: str, names: list[str], rows: np.ndarray) -> list[float]:
    force = openmm.CustomBondForce(function)
    force.addBond(0, 1)
    for name in names:
        force.addGlobalParameter(name, 0)
    system = openmm.System()
    system.addParticle(1)
    system.addParticle(1)
    system.addForce(force)
    context = openmm.Context(system, openmm.VerletIntegrator(1), openmm.Platform.getPlatformByName("Reference"))
    context.setPositions([[0, 0, 0], [1, 0, 0]])
    results = []
    for row in rows:
        for name, value in zip(names, row):
            context.setParameter(name, value)
        results.append(context.getState(getEnergy=True).getPotentialEnergy()._value)
    return results


values = dict(zip(sys.argv[1:], np.loadtxt(sys.stdin, skiprows=1).T))
for line in open("committor.dat"):
    if not line.strip() or line.startswith("#"):
        continue
    label, action, *words = line.split()
    keys = dict(word.split("=", 1) for word in words)
    arguments = np.column_stack([values[name] for name in keys["ARG"].split(",")])
    if action == "CUSTOM":
        result = custom(keys["FUNC"], keys["VAR"].split(","), arguments)
    else:
        c, a, p = (np.array(keys.get(key, default).split(","), dtype=float) for key, default in [("COEFFICIENTS", "1"), ("PARAMETERS", "0"), ("POWERS", "1")])
        result = (c * (arguments - a) ** p).sum(1)
    values[label.rstrip(":")] = np.array(result)
np.savetxt(sys.stdout, values["fcm_q"])
