package study

import (
	"fmt"

	"github.com/fastcommittor/committor/fcm"
)

// A sweep is one curve of a figure: setups that differ in one setting, whose values are x.
type sweep struct {
	name    string
	x       []float64
	setups  []Setup
	repeats int
}

// detailRepeats is the most runs of a setup that only varies a setting of the largest fit.
const detailRepeats = 3

// standard returns a method at the largest size, with the settings that the paper gives it.
func (s *Study) standard(method Method) Setup {
	setup := Setup{Method: method, Pairs: s.Scale.Pairs}
	switch method {
	case paper:
		setup.Kernel, setup.Rank, setup.Bandwidth, setup.Ridge = fcm.Exponential, s.Scale.Rank, 1, 1e-6
	case plainNet:
		setup.Rate = s.experiment.net.Rate
	case strongNet:
		setup.Rate = 1e-3
	}
	return setup
}

// vary returns the sweep in which set gives base each of the values.
func (s *Study) vary(name string, base Setup, values []float64, set func(setup *Setup, value float64)) sweep {
	w := sweep{name: name, x: values, repeats: min(s.Runs, detailRepeats)}
	for _, value := range values {
		set(&base, value)
		w.setups = append(w.setups, base)
	}
	return w
}

func (s *Study) bySize() (sweeps []sweep) {
	var sizes []float64
	for _, size := range s.Scale.sizes() {
		sizes = append(sizes, float64(size))
	}
	for _, method := range methods {
		w := s.vary(string(method), s.standard(method), sizes, func(u *Setup, size float64) { u.Pairs = int(size) })
		w.repeats = s.Runs
		sweeps = append(sweeps, w)
	}
	return sweeps
}

func (s *Study) byRank() sweep {
	var ranks []float64
	for fifths := 1; fifths <= 5; fifths++ {
		ranks = append(ranks, float64(fifths*s.Scale.Rank/5))
	}
	return s.vary("rank", s.standard(paper), ranks, func(u *Setup, rank float64) { u.Rank = int(rank) })
}

func (s *Study) byRate(method Method) sweep {
	w := s.vary("rate", s.standard(method), []float64{1e-2, 1e-3, 1e-4}, func(u *Setup, rate float64) { u.Rate = rate })
	w.repeats = 1 // runs stop at different epochs, and a mean would hide their jumps
	return w
}

func (s *Study) byRidge() sweep {
	return s.vary(string(paper), s.standard(paper), []float64{1e-8, 1e-6, 1e-4}, func(u *Setup, ridge float64) { u.Ridge = ridge })
}

// byBandwidth gives each kernel several bandwidths, since the best for one need not suit the other.
func (s *Study) byBandwidth() (sweeps []sweep) {
	for _, kernel := range []fcm.Kernel{fcm.Exponential, fcm.SquareExponential} {
		base := s.standard(paper)
		base.Kernel = kernel
		sweeps = append(sweeps, s.vary(string(kernel), base, []float64{0.3, 1, 3}, func(u *Setup, e float64) { u.Bandwidth = e }))
	}
	return sweeps
}

// byKernel is for auto, which chooses the bandwidth itself. The last is its own kernel.
func (s *Study) byKernel() (w sweep, names []string) {
	kernels, names := []fcm.Kernel{fcm.Exponential, fcm.SquareExponential, ""}, []string{"exponential", "square exp.", "Matérn 3/2"}
	return s.vary(string(auto), s.standard(auto), counting(0, len(kernels)), func(u *Setup, i float64) { u.Kernel = kernels[int(i)] }), names
}

// label names the ith setup of a sweep in a legend.
func (w sweep) label(i int) string { return fmt.Sprintf("%s %g", w.name, w.x[i]) }

// counting returns n whole numbers from first up.
func counting(first, n int) []float64 {
	numbers := make([]float64, n)
	for i := range numbers {
		numbers[i] = float64(first + i)
	}
	return numbers
}
