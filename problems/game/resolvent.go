package game

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
)

// A resolvent solves x + γKᵀy = a and y − γKx = b for a dense game. It eliminates
// the player with more strategies, and factors the other's Gram matrix.
type resolvent struct {
	// k is K, or Kᵀ if the players are exchanged. That negates γ.
	k         linearMap
	exchanged bool
	gram      *shifted.Solver // of kᵀk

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
		k: t.k, exchanged: t.rows < t.cols,
		target: make(vector, size), miss: make(vector, size), image: make(vector, max(t.rows, t.cols)),
	}
	gram := matrix.FromDense(entries).Gram
	if r.exchanged {
		r.k.Apply, r.k.Adjoint, gram = t.k.Adjoint, t.k.Apply, matrix.FromDense(entries).OuterGram
	}
	r.gram = shifted.Symmetric(gram(), t.k.Bound*t.k.Bound)
	return r
}

func (r *resolvent) resolve(dst pair, gamma float64, v pair) {
	// The error of a solve grows as (γ‖K‖)², but the checker allows only for γ‖K‖. So
	// a long step solves again, for what the first equation still misses.
	const accurateUpTo = 32
	solves, shift := 1, min(1/(gamma*gamma), math.MaxFloat64/2)
	if !(gamma*r.k.Bound <= accurateUpTo) {
		solves = 2
	}
	x, y, a, b := dst.First, dst.Second, v.First, v.Second
	if r.exchanged {
		x, y, a, b, gamma = y, x, b, a, -gamma
	}
	copy(r.target, a)
	copy(y, b)
	clear(x)
	for range solves {
		r.k.Adjoint(r.miss, y)
		kernel.Combine(r.miss, 1, r.target, -gamma, r.miss)
		kernel.Combine(r.miss, 1/(gamma*gamma), r.miss, -1/(gamma*gamma), x)
		r.gram.Solve(r.miss, shift)
		r.k.Apply(r.image, r.miss)
		kernel.Combine(x, 1, x, 1, r.miss)
		kernel.Combine(y, 1, y, gamma, r.image)
	}
}
