"""Writes trajectories with MDTraj, for the tests of the readers.

    write.py samples FOLDER   the helix.* files beside this script
    write.py random FOLDER    XTC files of many sizes and spreads, each with what MDTraj reads back
"""
import sys

import mdtraj
import numpy as np


def samples(folder: str) -> None:
    """Three frames of twelve atoms. trajectory_test.go has the same formula."""
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for _ in range(3):
        residue = topology.add_residue("GLY", chain)
        for name in ("N", "CA", "C", "O"):
            topology.add_atom(name, mdtraj.element.get_by_symbol(name[0]), residue)
    frame, atom = np.mgrid[:3, :12]
    xyz = np.stack([0.15 * np.cos(atom + frame), 0.15 * np.sin(atom + frame), 0.05 * atom + frame], -1)
    helix = mdtraj.Trajectory(xyz, topology, time=10 + 0.2 * np.arange(3),
                              unitcell_lengths=[[3, 4, 5]] * 3, unitcell_angles=[[80, 70, 60]] * 3)
    for extension in ("xtc", "trr", "dcd", "pdb", "gro", "xyz"):
        helix.save(f"{folder}/helix.{extension}")


def random(folder: str) -> None:
    rng = np.random.default_rng(1)
    for i in range(120):
        atoms = rng.choice([1, 9, 10, 11, 50, 300])
        spread, step = 10 ** rng.uniform(-1, 4.3), 10 ** rng.uniform(-2.5, 0.5)
        starts = np.repeat(rng.uniform(-spread, spread, (2, atoms, 3)), rng.choice([1, 3, 8, 300]), 1)[:, :atoms]
        xyz = starts + rng.normal(0, step, starts.shape).cumsum(1)
        xyz[:, 1:2] = xyz[:, :1] + step  # the writer needs two atoms that are close
        with mdtraj.formats.XTCTrajectoryFile(f"{folder}/{i}.xtc", "w") as f:
            f.write(xyz.astype("f4"))
        with mdtraj.formats.XTCTrajectoryFile(f"{folder}/{i}.xtc") as f:
            f.read()[0].astype("<f8").tofile(f"{folder}/{i}.xtc.raw")


{"samples": samples, "random": random}[sys.argv[1]](sys.argv[2])
