package qp

import "gonum.org/v1/gonum/mat"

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
