package qp

import (
	"fmt"
	"io"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/format/mps"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space/linear"
)

// A Problem is to minimize, or maximize,
//
//	½xᵀPx + qᵀx + r   subject to   RowLower ≤ Ax ≤ RowUpper,  Lower ≤ x ≤ Upper.
//
// A matrix may be any of gonum's, or a [linear.SparseMatrix]. Solving never
// changes a Problem, so goroutines may share one.
type Problem struct {
	// Hessian is P, with both triangles, or nil for a linear program. It must be
	// positive semidefinite, or negative semidefinite with Maximize.
	Hessian mat.Matrix
	// Cost is q, or nil for zero.
	Cost []float64
	// Constant is r.
	Constant float64
	Maximize bool

	// Constraints is A, or nil if there are no rows.
	Constraints mat.Matrix
	// An infinite limit is no limit, and a nil slice means that there are none:
	// a variable is free unless it is bounded here. Equal limits make an equation.
	RowLower, RowUpper []float64
	Lower, Upper       []float64

	// The problem's name, and those of its variables and rows, are optional.
	Name            string
	Names, RowNames []string
	// Warnings are passed on to the Result. Read notes here where it took a file
	// in a way that other programs may not.
	Warnings []string
}

// Read reads a problem in the MPS or QPS format, fixed or free, gzipped or not.
func Read(r io.Reader) (Problem, error) {
	model, err := mps.Read(r)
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
