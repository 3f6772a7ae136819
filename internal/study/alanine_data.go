package study

import (
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/units"
	"github.com/fastcommittor/committor/md"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/sampling"
)

// The files of the data folder.
const (
	topologyFile   = "alanine.pdb"
	trajectoryFile = "metad.xtc"
	biasFile       = "COLVAR"
	burstsFile     = "burst_ends.xtc"
	shotFramesFile = "shots.xtc"
	shotCountsFile = "shots.csv"
)

// The ways to make pairs from a biased run.
const (
	// startWeights is the paper's: consecutive frames, with the weight of the first.
	startWeights = ""
	// geometricWeights gives those pairs the geometric mean of both weights.
	geometricWeights = "geometric"
	// bursts pairs each frame with the end of an unbiased run from it.
	bursts = "bursts"
)

var pairings = []string{startWeights, geometricWeights, bursts}

const (
	temperature = 300                             // K
	kT          = units.GasConstant * temperature // kJ/mol
	stateRadius = 10                              // degrees
)

// stateCenters has φ and ψ of A and of B, in degrees.
var stateCenters = [2][2]float64{{-82, 62}, {62, -45}}

func importAlanine(ctx context.Context, s Settings) (*data, error) {
	scratch, err := os.MkdirTemp("", "fcm-study-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	d := &data{pools: pools{}}
	for _, pairing := range pairings {
		if d.pools[pairing], err = importPairs(ctx, filepath.Join(scratch, "pairs.npz"), alanineImport(s.Data, pairing)); err != nil {
			return nil, err
		}
	}
	pool := d.pools[startWeights]
	rows := startsBetween(pool, rng.New(s.Seed, pointStream))
	if len(rows) == 0 {
		return nil, fmt.Errorf("%s has no frame between the states", filepath.Join(s.Data, trajectoryFile))
	}
	d.frames, d.angles = gatherMatrix(pool.X, pool.Dim, rows), gatherMatrix(anglesOf(pool), 2, rows)
	d.points, d.truth, err = readShots(s.Data, pool.Description)
	return d, err
}

func alanineImport(folder, pairing string) sampling.ImportSettings {
	in := func(name string) string { return filepath.Join(folder, name) }
	disc := func(center [2]float64) string {
		return fmt.Sprintf("disc(phi, psi, %g*deg, %g*deg, %d*deg)", center[0], center[1], stateRadius)
	}
	s := sampling.ImportSettings{
		RunSettings: sampling.RunSettings{
			Runs: []string{in(trajectoryFile)}, Tables: []string{in(biasFile)}, Bias: []string{"metad.bias"}, Temperature: temperature,
		},
		Topology: in(topologyFile),
		Features: md.RecipeSettings{
			Atoms: "heavy", Features: []string{"aligned"},
			Define: []string{"phi=torsion(5,7,9,15)", "psi=torsion(7,9,15,17)"},
			A:      disc(stateCenters[0]), B: disc(stateCenters[1]),
		},
		WeighByStart: pairing == startWeights,
	}
	if pairing == bursts {
		s.Ends = []string{in(burstsFile)}
	}
	return s
}

// importPairs returns the pairs in memory, with weights of mean 1.
func importPairs(ctx context.Context, scratchFile string, s sampling.ImportSettings) (*pairs.Set, error) {
	if _, err := sampling.Import(ctx, scratchFile, s); err != nil {
		return nil, err
	}
	files, err := pairs.Open(ctx, []string{scratchFile}, pairs.Options{})
	if err != nil {
		return nil, err
	}
	defer files.Close()
	n, _ := files.Shape()
	set, err := files.Read(new(pairs.Set), 0, n)
	set.Description = files.Describe()
	return &set, err
}

// anglesOf returns φ and ψ of each start point, in degrees.
func anglesOf(set *pairs.Set) []float64 {
	phi, psi := slices.Index(set.Variables, "phi"), slices.Index(set.Variables, "psi")
	var angles []float64
	for values := range slices.Chunk(set.Values, len(set.Variables)) {
		angles = append(angles, values[phi]*180/math.Pi, values[psi]*180/math.Pi)
	}
	return angles
}

// readShots returns the features of the frames that were shot from, and the fraction of hits of each.
func readShots(folder string, description pairs.Description) (*mat.Dense, []float64, error) {
	framesPath, countsPath := filepath.Join(folder, shotFramesFile), filepath.Join(folder, shotCountsFile)
	fractions, err := readFractions(countsPath)
	if err != nil {
		return nil, nil, err
	}
	frames, err := sampling.OpenFrames(sampling.RunSettings{Runs: []string{framesPath}}, description)
	if err != nil {
		return nil, nil, err
	}
	defer frames.Close()
	var values []float64
	for {
		x, _, err := frames.Next()
		if err == io.EOF {
			break
		} else if err != nil {
			return nil, nil, err
		}
		values = append(values, mat.DenseCopyOf(x).RawMatrix().Data...)
	}
	dim := len(description.Features)
	if len(values) == 0 || len(values) != dim*len(fractions) {
		return nil, nil, fmt.Errorf("%s has %d frames, but %s has %d rows; give one row for each frame", framesPath, len(values)/dim, countsPath, len(fractions))
	}
	return mat.NewDense(len(fractions), dim, values), fractions, nil
}

func readFractions(path string) ([]float64, error) {
	table, err := md.ReadTable(path, "hits", "shots")
	if err != nil {
		return nil, err
	}
	fractions := make([]float64, table.Rows)
	for i := range fractions {
		hits, shots := table.Row(i)[0], table.Row(i)[1]
		if fractions[i] = hits / shots; !(hits >= 0 && fractions[i] <= 1 && shots > 0) {
			return nil, fmt.Errorf("%s: row %d has %g hits of %g shots; each row needs a shot, and no more hits than shots", path, i+1, hits, shots)
		}
	}
	return fractions, nil
}
