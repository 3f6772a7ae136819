package main

import (
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/fastcommittor/committor/internal/arrays"
	"github.com/fastcommittor/committor/potentials"
)

func init() {
	register("simulate", "speed of simulation, and shooting against the truth",
		part{"speed", benchSimulateSpeed}, part{"typed", benchTypedSpeed}, part{"shoot", benchShooting})
}

func benchSimulateSpeed(b *bench) {
	const n = 1_000_000
	ours := b.fcm("simulate", "--system", "triple-well", "--pairs", n, "--out", b.scratch("ours.npz"), "--json")
	peer := b.peer("triple_well.py", n, 0, b.scratch("peer.npz"))
	b.faster("seconds for 1e6 triple-well pairs", ours.seconds, peer.seconds, 10)
	b.note("force evaluations per processor second", ours.number("force_evaluations")/ours.cpuSeconds)
}

// typedTripleWell is written as a user might, and unlike the named system.
const typedTripleWell = "3*exp(-x1**2)*exp(-(x2-1/3)**2) - 3*exp(-(x1*x1 + (x2-5/3)^2)) - 5*(exp(-(x1-1)^2 - x2^2) + exp(-(x1+1)^2 - x2^2))" +
	" + (x1^4 + pow(x2-1/3, 4))/5 + 2*(x3^2 + x4^2 + x5^2 + x6^2 + x7^2 + x8^2 + x9^2 + x10^2)"

func benchTypedSpeed(b *bench) {
	speed := func(system ...any) float64 {
		m := b.fcm(append([]any{"simulate", "--pairs", "1e6", "--out", b.scratch("pairs.npz"), "--json"}, system...)...)
		return m.number("force_evaluations") / m.cpuSeconds
	}
	typed := speed("--potential", typedTripleWell, "--beta", 2, "--a", "(x1+1)^2 + x2^2 <= 0.09", "--b", "(x1-1)^2 + x2^2 <= 0.09")
	b.ratioAtLeast("typed against named triple well, steps per processor second", typed, speed("--system", "triple-well"), 0.5)
}

// A truthSystem is a named system in ten dimensions with its file in truth/.
type truthSystem struct {
	file string
	spec potentials.Spec
	flux float64
}

var (
	warmTripleWell = truthSystem{"triple_well", potentials.Spec{Name: "triple-well", Beta: 2}, 8.83770e-3}
	coldTripleWell = truthSystem{"triple_well_cold", potentials.Spec{Name: "triple-well", Beta: 6.67}, 9.1335e-8}
	muellerBrown   = truthSystem{"mueller_brown", potentials.Spec{Name: "mueller-brown", Beta: 0.1}, 4.9145e-3}
)

func (s truthSystem) path(b *bench) string { return b.data("truth", s.file+".npz") }

// run measures a command on the system, with --json.
func (s truthSystem) run(b *bench, args ...any) measured {
	return b.fcm(append(args, "--system", s.spec.Name, "--beta", s.spec.Beta, "--dim", 10, "--json")...)
}

func benchShooting(b *bench) {
	for _, c := range []struct {
		system        truthSystem
		points, shots int
	}{{warmTripleWell, 400, 1000}, {muellerBrown, 400, 1000}, {coldTripleWell, 200, 50}} {
		f, err := arrays.Open(c.system.path(b))
		b.check(err)
		x, _, err := f.Floats("x")
		b.check(err)
		q, _, err := f.Floats("q")
		b.check(err)
		f.Close()
		b.check(arrays.SaveNPY(b.scratch("x.npy"), x[:10*c.points], c.points, 10))
		c.system.run(b, "shoot", b.scratch("x.npy"), "--shots", c.shots, "--out", b.scratch("shots.csv"))
		table, err := os.ReadFile(b.scratch("shots.csv"))
		b.check(err)
		var squares, variance float64
		for i, line := range strings.Fields(string(table))[1:] {
			cells := strings.Split(line, ",")
			hits, _ := strconv.ParseFloat(cells[0], 64) // a bad cell gives a figure that misses the target
			shots, _ := strconv.ParseFloat(cells[1], 64)
			squares, variance = squares+math.Pow(hits/shots-q[i], 2), variance+q[i]*(1-q[i])/shots
		}
		n := float64(c.points)
		b.ratioWithin(c.system.file+": RMSE of shots against their counting noise", math.Sqrt(squares/n), math.Sqrt(variance/n), 0.85, 1.15)
	}
}
