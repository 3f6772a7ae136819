#!/usr/bin/python3
"""The first frames of the alanine run, among made-up water in a periodic box.

usage: solvate.py DATA_FOLDER WATERS FRAMES TOP.pdb RUN.xtc
"""
import sys

import mdtraj as md
import numpy as np

folder, waters, frames = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
EDGE = 7.0
run = next(md.iterload(folder + "/metad.xtc", top=folder + "/alanine.pdb", chunk=frames))
topology = run.topology.copy()
chain = topology.add_chain()
for _ in range(waters):
    residue = topology.add_residue("HOH", chain)
    for name in ("O", "H1", "H2"):
        topology.add_atom(name, md.element.get_by_symbol(name[0]), residue)
shape = np.array([[0, 0, 0], [0.096, 0, 0], [-0.024, 0.093, 0]])
water = (np.random.default_rng(0).uniform(0, EDGE, (waters, 1, 3)) + shape).reshape(-1, 3)

with md.formats.XTCTrajectoryFile(sys.argv[5], "w") as out:
    for xyz, time in zip(run.xyz, run.time):
        out.write(np.vstack([xyz % EDGE, water]).astype("f4"), time=time, box=EDGE * np.eye(3, dtype="f4"))
md.Trajectory(np.vstack([run.xyz[0] % EDGE, water]), topology, unitcell_lengths=3 * [EDGE], unitcell_angles=3 * [90]).save(sys.argv[4])
