package sampling

import (
	"context"
	"fmt"
	"slices"

	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/potentials"
)

// SimulateFile is [Simulate] into a file, in memory that does not grow with
// the number of pairs. An empty share writes no file.
func SimulateFile(ctx context.Context, path string, system *potentials.System, s Simulation) (SimulationSummary, error) {
	sim, err := newSimulator(system, s)
	if err != nil {
		return SimulationSummary{}, err
	}
	writer, err := pairs.Create(path)
	if err != nil {
		return SimulationSummary{}, err
	}
	defer writer.Abort()
	summary, err := sim.simulate(ctx, writer.Append)
	if err != nil || summary.Pairs == 0 {
		return summary, err
	}
	writer.SetDescription(sim.description)
	return summary, writer.Commit()
}

// JoinShares writes to path the pairs of all shares of a simulation, given
// their files and summaries in order, and returns the summary of the whole.
func JoinShares(ctx context.Context, path string, files []string, summaries []SimulationSummary) (SimulationSummary, error) {
	if len(files) == 0 || len(files) != len(summaries) {
		return SimulationSummary{}, fmt.Errorf("there are %d files and %d summaries: give one of each for every share", len(files), len(summaries))
	}
	writer, err := pairs.Create(path)
	if err != nil {
		return SimulationSummary{}, err
	}
	defer writer.Abort()
	whole := summaries[0]
	whole.Pairs, whole.Windows, whole.TouchA, whole.TouchB, whole.ForceEvaluations = 0, 0, 0, 0, 0
	var weights weightSum
	for i, share := range summaries {
		whole.ForceEvaluations += share.ForceEvaluations
		if share.Pairs == 0 {
			continue
		}
		err := eachBlockOf(ctx, files[i], func(block *pairs.Set) error {
			whole.count(block, &weights)
			return writer.Append(block)
		})
		if err != nil {
			return SimulationSummary{}, err
		}
	}
	whole.EffectivePairs = weights.effectiveSize()
	whole.Warnings = slices.Concat(whole.Warnings, whole.doubts())
	return whole, writer.Commit()
}

func eachBlockOf(ctx context.Context, path string, visit func(*pairs.Set) error) error {
	const valuesPerBlock = 1 << 18
	file, err := pairs.Open(ctx, []string{path}, pairs.Options{})
	if err != nil {
		return err
	}
	defer file.Close()
	count, dim := file.Shape()
	size := max(valuesPerBlock/dim, 1)
	var scratch pairs.Set
	for lo := 0; lo < count && ctx.Err() == nil; lo += size {
		block, err := file.Read(&scratch, lo, min(lo+size, count))
		if err != nil {
			return err
		}
		block.Description = file.Describe()
		if err := visit(&block); err != nil {
			return err
		}
	}
	return ctx.Err()
}
