package qp

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// An Update holds new data for the fields of a [Problem] with the same names. A nil one stays as it is.
type Update struct {
	Cost               []float64
	RowLower, RowUpper []float64
	Lower, Upper       []float64
	// The matrices keep their shapes. The ordering is kept too, unless one has a nonzero in a
	// place where it has never had one.
	Hessian, Constraints mat.Matrix
}

// Update replaces data of the problem. After an error, none has changed. It judges the
// convexity of a new Hessian, which may take a factorization.
func (s *Solver) Update(update Update) error {
	g := s.program
	if g == nil {
		return errNoProblem
	}
	if err := checkVectors(g, &update); err != nil {
		return err
	}
	a, err := replacement("Constraints", update.Constraints, g.A)
	if err != nil {
		return err
	}
	p, err := replacement("Hessian", update.Hessian, g.P)
	if err != nil {
		return err
	}
	if p != nil {
		if err := s.replaceHessian(p); err != nil {
			return err
		}
	}
	if a != nil {
		s.replaceConstraints(a)
	}
	if t := s.task; t != nil && (p != nil || a != nil) {
		if t.given.A, t.given.At, t.stale = g.A, g.At, true; p != nil {
			t.given.P = g.P
		}
	}
	setVectors(g, &update, s.maximize)
	return nil
}

// replacement returns a checked matrix of the old one's shape, or nil if none is given.
func replacement(field string, given mat.Matrix, old *sparse.Matrix) (*sparse.Matrix, error) {
	m, err := matrixOf(field, given)
	if m != nil && (m.Rows != old.Rows || m.Cols != old.Cols) {
		return nil, fmt.Errorf("qp: %s is %d × %d, want %d × %d", field, m.Rows, m.Cols, old.Rows, old.Cols)
	}
	return m, err
}

func (s *Solver) replaceHessian(p *sparse.Matrix) error {
	p, err := hessianOf(p, s.maximize)
	if err != nil {
		return err
	}
	found, err := judgeConvexity(context.Background(), p)
	if err != nil {
		return err
	}
	var grown bool
	if s.program.P, grown = inPatternOf(s.program.P, p); grown || found.shifts != nil || s.convexity.shifts != nil || found.large != s.convexity.large {
		s.task = nil
	}
	s.convexity = found
	return nil
}

func (s *Solver) replaceConstraints(a *sparse.Matrix) {
	g := s.program
	var grown bool
	if g.A, grown = inPatternOf(g.A, a); grown {
		s.task = nil
	}
	g.At = g.A.Transpose()
}
