package qp

import (
	"fmt"
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/format/lp"
	"github.com/nehpe/nehpe/internal/format/mps"
	stated "github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space/linear"
)

// A Layout says how the fields of an MPS file are told apart.
type Layout = mps.Layout

// The choices of [Layout].
const (
	GuessLayout = mps.GuessLayout
	FixedLayout = mps.FixedLayout // by their columns, so that names may have spaces
	FreeLayout  = mps.FreeLayout  // by white space
)

// ReadOptions overrule the guesses about a file. The zero value guesses.
type ReadOptions struct {
	// Layout is for MPS and QPS. The LP format has only one.
	Layout Layout
}

// Read reads a problem in the MPS, QPS or CPLEX LP format, which may be
// compressed. It tells which from the content.
func Read(r io.Reader) (Problem, error) { return ReadWith(r, ReadOptions{}) }

// ReadWith is [Read] with options.
func ReadWith(r io.Reader, options ReadOptions) (Problem, error) {
	if options.Layout < GuessLayout || options.Layout > FreeLayout {
		return Problem{}, fmt.Errorf("qp: the Layout %d is not GuessLayout, FixedLayout or FreeLayout", options.Layout)
	}
	model, err := textfile.Parse(r, func(text string) (*stated.Model, error) {
		if lp.Begins(text) {
			return lp.Parse(text)
		}
		return mps.Parse(text, options.Layout)
	})
	if err != nil {
		return Problem{}, fmt.Errorf("qp: %w", err)
	}
	p := Problem{
		Cost: model.Linear, Constant: model.Constant, Maximize: model.Maximize,
		RowLower: model.RowLower, RowUpper: model.RowUpper, Lower: model.Lower, Upper: model.Upper,
		Name: model.Name, Names: model.ColumnNames, RowNames: model.RowNames, Warnings: model.Warnings,
	}
	n := len(model.ColumnNames)
	if p.Constraints, err = publicMatrix(len(model.RowNames), n, model.Constraints); err != nil {
		return Problem{}, err
	}
	if len(model.Quadratic) > 0 {
		if p.Hessian, err = publicMatrix(n, n, model.Quadratic); err != nil {
			return Problem{}, err
		}
	}
	return p, nil
}

func publicMatrix(rows, cols int, entries []sparse.Entry) (mat.Matrix, error) {
	public := make([]linear.Entry, len(entries))
	for k, e := range entries {
		public[k] = linear.Entry(e)
	}
	m, err := linear.NewSparseMatrix(rows, cols, public)
	if err != nil {
		return nil, fmt.Errorf("qp: %w", err)
	}
	return m, nil
}
