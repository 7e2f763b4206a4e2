// Package semidefinite decides whether a symmetric matrix is positive semidefinite,
// within a tolerance that the caller takes from the rounding of its entries.
package semidefinite

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// A Test asks of one symmetric matrix S how far it is from semidefinite. Gershgorin's
// bound answers if it can, and otherwise a factorization, whose storage and ordering
// are kept for the next question.
type Test struct {
	// Least is Gershgorin's lower bound on the eigenvalues, and Norm is ‖S‖∞.
	Least, Norm float64
	// Limits hold for a sparse factorization. One that is stopped gives the answer false.
	Limits sparse.Limits

	s      matrix.Map
	solver *shifted.Solver
	scale  float64 // the solver's matrix is scale·S
}

// New returns the test of s, which must have entries.
func New(s matrix.Map) Test {
	least, norm := s.Gershgorin()
	return Test{Least: least, Norm: norm, s: s}
}

// Within reports whether no eigenvalue is below −tolerance. An error says that the
// factor would be too large.
func (t *Test) Within(tolerance float64) (bool, error) {
	if t.Least >= 0 || t.Least >= -tolerance && numeric.Finite(tolerance) {
		return true, nil
	}
	t.prepare()
	return t.solver.Definite(t.scale*tolerance, nil)
}

// WithinRows is Within with a positive tolerance for each row, so that a large block
// cannot hide the error of a small one. It overwrites the tolerances.
func (t *Test) WithinRows(tolerances []float64) (bool, error) {
	if t.Least >= 0 {
		return true, nil
	}
	t.prepare()
	kernel.Combine(tolerances, t.scale, tolerances, 0, tolerances)
	return t.solver.Definite(0, tolerances)
}

func (t *Test) prepare() {
	if t.solver != nil {
		return
	}
	s := t.s
	// Near the ends of the range, a pivot or its reciprocal could overflow.
	t.scale = 1
	if _, exponent := math.Frexp(t.Norm); exponent < -500 || exponent > 1000 {
		t.scale = math.Ldexp(1, -min(max(exponent, -1000), 24))
		s = s.ScaleAndShift(t.scale, 0)
	}
	if s.Rows <= shifted.SmallDense {
		s = matrix.FromDense(s.ToDense())
	}
	t.solver = shifted.Symmetric(s, 0)
	t.solver.Limits = t.Limits
}

// ByProducts is the test of an S that is too large to store or to factor, with ‖S‖ at
// most bound and products of the given unit roundoff. It refuses S if it finds an
// eigenvalue below −tolerance, or cannot rule out one below about −bound/50.
func ByProducts(s matrix.Map, bound, tolerance, roundoff float64) (bool, error) {
	// The norm of top·I − S exceeds top by the size of any negative eigenvalue. top is
	// above the bound, or for S = bound·I the products would be nothing but rounding.
	top := 1.001 * bound
	lower, upper, err := matrix.SelfAdjoint(s.Rows, func(dst, x []float64) {
		s.Mul(dst, x)
		kernel.Combine(dst, top, x, -1, dst)
	}).Norm(roundoff)
	return err == nil && lower <= top+tolerance && upper <= (matrix.NormMargin+0.001)*top, err
}
