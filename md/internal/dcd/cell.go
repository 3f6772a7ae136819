package dcd

import (
	"math"

	"github.com/fastcommittor/committor/md/internal/frame"
)

const cellBytes = 6 * 8

// imitatedVersion is the CHARMM version that NAMD, VMD, OpenMM and LAMMPS put in their files.
const imitatedVersion = 24

// decodeCell reads the lower triangle of a symmetric matrix, row by row. Its diagonal holds
// the lengths and the rest holds γ, β and α, as degrees or cosines; but in CHARMM's own files
// the rows of the matrix are the cell vectors.
func (r *Reader) decodeCell(record []byte) [3][3]float64 {
	var v [6]float64
	for i := range v {
		v[i] = math.Float64frombits(r.order.Uint64(record[8*i:]))
	}
	const scale = frame.Angstrom
	lengths := [3]float64{scale * v[0], scale * v[2], scale * v[5]}
	angles := [3]float64{v[4], v[3], v[1]}
	lowest, highest := min(v[1], v[3], v[4]), max(v[1], v[3], v[4])

	fromCHARMM := r.version > imitatedVersion
	degrees := lowest > 1 && highest < 180
	if fromCHARMM {
		// The off-diagonal of a reduced cell is small beside its diagonal, and not 90 Å.
		degrees = degrees && lowest >= 45 && (highest == 90 || highest > max(v[0], v[2], v[5])/2)
	}
	switch {
	case degrees:
		return frame.Cell(lengths, frame.Cosines(angles))
	case !fromCHARMM && lowest >= -1 && highest <= 1:
		return frame.Cell(lengths, angles)
	}
	return [3][3]float64{
		{scale * v[0], scale * v[1], scale * v[3]},
		{scale * v[1], scale * v[2], scale * v[4]},
		{scale * v[3], scale * v[4], scale * v[5]},
	}
}
