package sde

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/fastcommittor/committor/internal/formula"
	"github.com/fastcommittor/committor/internal/lanes"
	"github.com/fastcommittor/committor/internal/rng"
	"github.com/fastcommittor/committor/internal/wording"
)

// MaxWalkers is the number of walkers that move together. So many keep the
// vector units busy, and their columns in the fastest cache.
const MaxWalkers = 128

// farthest is the coordinate past which a walker counts as blown up.
const farthest = 1e30

// Walkers are independent copies of a system that move in step. They are not
// safe for concurrent use.
type Walkers struct {
	dynamics *Dynamics
	count    int
	x        [][]float64 // a column for each coordinate
	random   *rng.Rand
	beta, dt float64
	// behind counts the steps that the springs have yet to take.
	behind int

	force, energy    *formula.Batch
	inside, distance [2]*formula.Batch
	gradient         [][]float64 // a column for each stepped coordinate
	noise            [MaxWalkers]float64
	bits             [MaxWalkers / 2]uint64
	point, slope     []float64
}

// NewWalkers returns an empty group of walkers. Call Reset before use.
func (d *Dynamics) NewWalkers() *Walkers {
	dim := d.system.Dim()
	w := &Walkers{dynamics: d, x: newColumns(dim), point: make([]float64, dim), slope: make([]float64, dim)}
	if d.force == nil {
		w.gradient = newColumns(dim)
	} else {
		w.force, w.energy = d.force.NewBatch(w.x), d.energy.NewBatch(w.x)
		for i := range d.stepped {
			w.gradient = append(w.gradient, w.force.Output(i))
		}
	}
	for i, s := range d.states {
		if s.inside != nil {
			w.inside[i] = s.inside.NewBatch(w.x)
		}
	}
	return w
}

func newColumns(n int) [][]float64 {
	storage, columns := make([]float64, n*MaxWalkers), make([][]float64, n)
	for i := range columns {
		columns[i] = storage[i*MaxWalkers : (i+1)*MaxWalkers]
	}
	return columns
}

// Reset removes all walkers, sets the inverse temperature and the time step,
// and starts the random stream that the seed and any further numbers name.
func (w *Walkers) Reset(beta, dt float64, seed uint64, stream ...uint64) {
	w.count, w.behind, w.beta, w.dt, w.random = 0, 0, beta, dt, rng.New(seed, stream...)
}

// Len returns the number of walkers.
func (w *Walkers) Len() int { return w.count }

// Add puts a new last walker at x. It panics past [MaxWalkers].
func (w *Walkers) Add(x []float64) {
	w.catchUp()
	w.count++
	w.Set(w.count-1, x)
}

// Remove replaces walker i by the last one.
func (w *Walkers) Remove(i int) {
	w.count--
	for _, column := range w.x {
		column[i] = column[w.count]
	}
}

// Set moves walker i to x.
func (w *Walkers) Set(i int, x []float64) {
	w.catchUp()
	for j, column := range w.x {
		column[i] = x[j]
	}
}

// Position stores the coordinates of walker i in dst.
func (w *Walkers) Position(dst []float64, i int) {
	w.catchUp()
	w.gather(dst, i)
}

// Place replaces all walkers by one for each row of x.
func (w *Walkers) Place(x []float64) {
	w.count, w.behind = 0, 0
	for row := range slices.Chunk(x, len(w.x)) {
		w.Add(row)
	}
}

// Positions stores a row of coordinates for each walker in dst.
func (w *Walkers) Positions(dst []float64) {
	for i := range w.count {
		w.Position(dst[i*len(w.x):], i)
	}
}

// gather is Position with the springs as they last were.
func (w *Walkers) gather(dst []float64, i int) {
	for j, column := range w.x {
		dst[j] = column[i]
	}
}

// Energies stores each walker's energy in dst.
func (w *Walkers) Energies(dst []float64) {
	w.catchUp()
	if w.energy != nil {
		w.energy.Run(w.count)
		copy(dst[:w.count], w.energy.Output(0))
		return
	}
	for i := range w.count {
		w.gather(w.point, i)
		dst[i] = w.dynamics.system.Energy(w.point)
	}
}

// Advance moves every walker by the given number of steps, each of which
// evaluates the force once. It fails if a walker comes to where the force is
// not defined, or blows up.
func (w *Walkers) Advance(steps int) error {
	n, spread := lanes.RoundUp(w.count), math.Sqrt(2*w.dt/w.beta)
	for range steps {
		w.updateGradient()
		if err := w.checkGradient(); err != nil {
			return err
		}
		for k, j := range w.dynamics.stepped {
			lo, hi := w.dynamics.system.Walls(j)
			lanes.Step(w.x[j][:n], w.gradient[k], w.drawNoise(n), w.dt, spread, lo, hi)
		}
	}
	w.behind += steps
	return w.checkPositions()
}

func (w *Walkers) updateGradient() {
	if w.force != nil {
		w.force.Run(w.count)
		return
	}
	for i := range w.count {
		w.gather(w.point, i)
		w.dynamics.system.Gradient(w.slope, w.point)
		for j, column := range w.gradient {
			column[i] = w.slope[j]
		}
	}
}

func (w *Walkers) drawNoise(n int) []float64 {
	bits, random := w.bits[:n/2], w.random
	for i := range bits {
		bits[i] = random.Uint64()
	}
	lanes.Normals(w.noise[:n], bits)
	return w.noise[:n]
}

// catchUp lets the springs take their m steps at once. With a = 1 − k·dt, the
// offset from rest shrinks by aᵐ and gains the variance (2dt/β)(1 + a² + … + a²⁽ᵐ⁻¹⁾).
func (w *Walkers) catchUp() {
	if w.behind == 0 {
		return
	}
	n, m := lanes.RoundUp(w.count), float64(w.behind)
	for _, s := range w.dynamics.springs {
		a := 1 - s.curvature*w.dt
		decay, terms := math.Pow(a, m), m
		if math.Abs(1-a*a)*m > 1e-6 {
			terms = (1 - decay*decay) / (1 - a*a)
		}
		x := w.x[s.coordinate][:n]
		lanes.Sum(x, decay, x, math.Sqrt(2*w.dt/w.beta*terms), w.drawNoise(n), (1-decay)*s.place)
	}
	w.behind = 0
}

// checkGradient runs before each step, while the place of a failure is still known.
func (w *Walkers) checkGradient() error {
	for _, column := range w.gradient {
		if !math.IsNaN(floats.Sum(column[:w.count])) {
			continue
		}
		i := max(slices.IndexFunc(column[:w.count], math.IsNaN), 0)
		if err := w.checkPositions(); err != nil {
			return err
		}
		return fmt.Errorf("the potential or its gradient is not finite at %s, where a walker came: keep walkers away with walls (--box), or give a smaller time step (--dt)", w.describe(i))
	}
	return nil
}

func (w *Walkers) checkPositions() error {
	for _, j := range w.dynamics.stepped {
		lo, hi := w.dynamics.system.Walls(j)
		lo, hi = max(lo, -farthest), min(hi, farthest)
		for _, v := range w.x[j][:w.count] {
			if !(lo <= v && v <= hi) {
				return w.blowUp()
			}
		}
	}
	for _, s := range w.dynamics.springs {
		if s.curvature*w.dt >= 2 {
			return w.blowUp()
		}
	}
	return nil
}

func (w *Walkers) blowUp() error {
	return fmt.Errorf("%w with the time step %g: give a smaller one (--dt), or walls (--box) if the potential lets walkers escape", ErrBlowUp, w.dt)
}

func (w *Walkers) describe(i int) string {
	w.Position(w.point, i)
	return wording.Point(w.point)
}
