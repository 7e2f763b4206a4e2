package game

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A resolvent solves x + γKᵀy = a and y − γKx = b for a dense game. It eliminates
// the player with more strategies, and factors the other's Gram matrix.
type resolvent struct {
	// k is K, or Kᵀ if the players are exchanged. That negates γ.
	k         linearMap
	exchanged bool
	gram      *mat.Dense

	gamma    float64
	cholesky dense.Cholesky

	target, miss, image vector
}

func (t *task) newResolvent(scaled *mat.Dense) *resolvent {
	entries := mat.DenseCopyOf(scaled)
	for i := range t.rows {
		row := entries.RawRowView(i)
		floats.Sub(row, t.means.First)
		centre(row, row)
	}
	size := min(t.rows, t.cols)
	r := &resolvent{
		k: t.k, exchanged: t.rows < t.cols, gram: mat.NewDense(size, size, nil),
		target: make(vector, size), miss: make(vector, size), image: make(vector, max(t.rows, t.cols)),
	}
	if r.exchanged {
		r.k.Apply, r.k.Adjoint = t.k.Adjoint, t.k.Apply
		dense.OuterGram(r.gram.RawMatrix(), entries.RawMatrix())
	} else {
		dense.Gram(r.gram.RawMatrix(), entries.RawMatrix())
	}
	return r
}

// factor raises a shift that the rounding of a singular Gram matrix outweighs.
func (r *resolvent) factor(gamma float64) {
	r.gamma = gamma
	square := r.k.Bound * r.k.Bound
	for shift := min(1/(gamma*gamma), math.MaxFloat64/2); r.cholesky.Factor(r.gram.RawMatrix(), shift) != nil && shift < square; {
		shift = max(4*shift, roundoff*square)
	}
}

func (r *resolvent) resolve(dst pair, gamma float64, v pair) {
	// The Gram matrix squares γ‖K‖ in the error, and the checker allows for it once.
	const accurateUpTo, refinements = 32, 2
	if gamma != r.gamma {
		r.factor(gamma)
	}
	x, y, a, b := dst.First, dst.Second, v.First, v.Second
	if r.exchanged {
		x, y, a, b, gamma = y, x, b, a, -gamma
	}
	copy(r.target, a)
	copy(y, b)
	clear(x)
	for range refinements {
		r.k.Adjoint(r.miss, y)
		kernel.Combine(r.miss, 1, r.target, -gamma, r.miss)
		kernel.Combine(r.miss, 1/(gamma*gamma), r.miss, -1/(gamma*gamma), x)
		r.cholesky.Solve(r.miss)
		r.k.Apply(r.image, r.miss)
		kernel.Combine(x, 1, x, 1, r.miss)
		kernel.Combine(y, 1, y, gamma, r.image)
		if r.gamma*r.k.Bound <= accurateUpTo {
			return
		}
	}
}
