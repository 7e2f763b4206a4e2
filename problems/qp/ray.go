package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/kernel"
	"github.com/nehpe/nehpe/internal/sparse"
)

// A ray is accepted only if it is exact for matrices whose entries each differ
// from the given ones by at most rayError of their size, and its inequality
// holds by rayMargin of the size of its terms. Neither test depends on units.
const (
	rayError  = 1e-12
	rayMargin = 1e-9
)

// provesInfeasible reports whether the row multipliers y are a Farkas
// certificate: over the bounds, yᵀAx stays above the most that the rows allow.
// It first zeroes those that press on an absent limit.
func (g *program) provesInfeasible(y []float64) bool {
	var support, terms float64
	for i, yi := range y {
		if limit := g.limitFor(i, yi); finite(limit) {
			support += yi * limit
			terms += math.Abs(yi * limit)
		} else {
			y[i] = 0
		}
	}
	for j := range g.n {
		sum, size := rowProduct(g.at, j, y)
		limit := g.limitFor(g.m+j, -sum)
		if math.Abs(sum) <= rayError*size {
			continue
		}
		if !finite(limit) {
			return false
		}
		support -= sum * limit
		terms += math.Abs(sum * limit)
	}
	return support < -rayMargin*terms
}

// provesDescent reports whether the objective falls without end along d, and
// no limit is met on the way. It first zeroes the entries that meet a bound.
func (g *program) provesDescent(d []float64) bool {
	var slope, terms float64
	for j := range d {
		if finite(g.limitFor(g.m+j, d[j])) {
			d[j] = 0
		}
		slope += g.q[j] * d[j]
		terms += math.Abs(g.q[j] * d[j])
	}
	moves := func(a *sparse.Matrix, i int) (float64, bool) {
		sum, size := rowProduct(a, i, d)
		return sum, !(math.Abs(sum) <= rayError*size)
	}
	if !(slope < -rayMargin*terms) {
		return false
	}
	for j := range g.n {
		if _, curved := moves(g.p, j); curved {
			return false
		}
	}
	for i := range g.m {
		if sum, moved := moves(g.a, i); moved && finite(g.limitFor(i, sum)) {
			return false
		}
	}
	return true
}

// findRay looks for a certificate of the given kind in a direction of the scaled
// program, whose small entries may be noise. It leaves it in t.ray, in the
// given units and with a largest entry of size 1.
func (t *task) findRay(kind framework.Status, direction []float64) bool {
	scale, proves := t.scaling.column, (*program).provesDescent
	if kind == framework.Infeasible {
		scale, proves = t.scaling.row, (*program).provesInfeasible
	}
	largest := kernel.MaxAbs(direction)
	if largest == 0 || !finite(largest) {
		return false
	}
	t.ray = t.ray[:len(direction)]
	for _, noise := range [...]float64{1e-6, 1e-9, 1e-12, 1e-15} {
		for i, v := range direction {
			if t.ray[i] = 0; math.Abs(v) > noise*largest {
				t.ray[i] = v * scale[i]
			}
		}
		floats.Scale(1/kernel.MaxAbs(t.ray), t.ray)
		if proves(t.given, t.ray) {
			return true
		}
	}
	return false
}
