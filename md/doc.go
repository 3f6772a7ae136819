// Package md reads what molecular dynamics programs write, and turns frames into features.
//
// [OpenTrajectory] streams the frames of XTC, DCD, TRR, PDB, GRO and XYZ files, and
// [ReadTopology] names their atoms from a PDB or GRO file. [ReadTable] and [OpenTable] read
// PLUMED's COLVAR, Colvars' traj, GROMACS's xvg, CSV and plain columns. [Detect] tells which
// of these a file is. Any of them may be compressed with gzip or bzip2.
//
// Lengths are in nm and times in ps, whatever the file uses, and atoms count from 0. Errors
// name the file. Where a file can be read but deserves a look, as when a crash cut its last
// frame, the reader keeps what is whole and returns a warning.
package md
