"""Alanine dipeptide in vacuum, set up as it was for the data in ../alanine."""
import openmm
from openmm import app


def make_system(topology: app.Topology) -> openmm.System:
    forces = app.ForceField("amber99sbildn.xml")
    return forces.createSystem(topology, nonbondedMethod=app.NoCutoff, constraints=app.HBonds)


def make_context(system: openmm.System, seed: int) -> openmm.Context:
    """Langevin dynamics at 300 K. For 22 atoms the Reference platform is the fastest."""
    integrator = openmm.LangevinMiddleIntegrator(300, 5, 0.002)
    integrator.setRandomNumberSeed(seed)
    return openmm.Context(system, integrator, openmm.Platform.getPlatformByName("Reference"))
