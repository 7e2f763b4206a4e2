package shifted

import (
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// This file solves with an M that is never stored.

// scalar serves M = αI.
type scalar struct{ alpha, inverse float64 }

func (f *scalar) factor(w weights, _ []float64) error {
	f.inverse = 1 / (f.alpha + w.shift)
	return nil
}

func (f *scalar) solve(r []float64) { kernel.Combine(r, f.inverse, r, 0, r) }

// iterative runs conjugate gradients, for an M whose entries are not known.
type iterative struct {
	method   *linear.ConjugateGradient[[]float64]
	shift    float64
	apply    func(dst, x []float64)
	solution []float64
}

func newIterative(m matrix.Map) *iterative {
	f := &iterative{method: linear.NewConjugateGradient(space.Real[float64](m.Cols)), solution: make([]float64, m.Cols)}
	f.apply = func(dst, x []float64) {
		m.Mul(dst, x)
		kernel.Combine(dst, 1, dst, f.shift, x)
	}
	return f
}

func (f *iterative) factor(w weights, _ []float64) error {
	f.shift = w.shift
	return nil
}

func (f *iterative) solve(r []float64) {
	clear(f.solution)
	if _, err := f.method.Solve(f.solution, f.apply, r); err != nil {
		numeric.FillNaN(f.solution)
	}
	copy(r, f.solution)
}
