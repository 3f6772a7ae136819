package report

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/fastcommittor/committor/fcm"
	"github.com/fastcommittor/committor/pairs"
	"github.com/fastcommittor/committor/reference"
	"github.com/fastcommittor/committor/reference/neural"
)

// An Input is what a report is made from. Only Committor is required.
type Input struct {
	// Committor is an *fcm.Model, a *neural.Net or a *reference.Solution.
	Committor reference.Committor
	// Name is that of the committor's file.
	Name string
	// Sources say where the inputs came from.
	Sources []Fact
	// Warnings come on top of the committor's own.
	Warnings []string

	Pairs pairs.Source
	Truth *Truth
	// Over names one or two variables or features to draw the committor over.
	Over []string
}

// A Truth holds points with the predicted committor, and either its true
// values Q or the counts of shots.
type Truth struct {
	X           *mat.Dense
	Predicted   []float64
	Q           []float64
	Hits, Shots []float64
}

// New makes the report.
func New(ctx context.Context, in Input) (*Page, error) {
	var (
		page *Page
		err  error
	)
	switch q := in.Committor.(type) {
	case *fcm.Model:
		page, err = learnedPage(ctx, in, kernelLearner(q))
	case *neural.Net:
		page, err = learnedPage(ctx, in, neuralLearner(q))
	case *reference.Solution:
		page, err = referencePage(ctx, in, q)
	default:
		err = fmt.Errorf("there is no report for a committor of the type %T", q)
	}
	if err != nil {
		return nil, err
	}
	page.Details = append(page.Details, in.Sources...)
	return page, ctx.Err()
}
