package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// rayError is how far a sum that should be 0 may miss, relative to the size
	// of its terms. The ray is then exact for matrices whose entries each differ
	// from the given ones by that fraction.
	rayError = 1e-12
	// rayMargin is how clearly a ray's inequality must hold, relative to its terms.
	rayMargin = 1e-9
	// rayReach is how many times the expected size of a solution is ruled out for
	// the matrices exactly as given. Without it, a feasible problem that has no
	// interior could pass for its infeasible neighbour.
	rayReach = 1e4
)

// An inequality adds up the left side of a ray's claim that a sum is negative.
type inequality struct{ sum, terms, doubt float64 }

func (q *inequality) add(term float64) {
	q.sum += term
	q.terms += math.Abs(term)
}

// ignore takes a sum of terms of the given size for 0 if it can, and allows for
// the product of what it ignored with an unknown of up to reach.
func (q *inequality) ignore(sum, size, reach float64) bool {
	q.doubt += 0x1p-52 * size * reach
	if !(math.Abs(sum) <= rayError*size) {
		return false
	}
	q.doubt += math.Abs(sum) * reach
	return true
}

func (q *inequality) holds() bool { return q.sum < -rayMargin*q.terms-q.doubt }

// provesInfeasible reports whether the row multipliers y are a Farkas
// certificate: over the bounds, yᵀAx stays above the most that the rows allow.
// It first zeroes those that press on an absent limit.
func (g *program) provesInfeasible(y []float64, reach pair) bool {
	var support inequality
	for i, yi := range y {
		if limit := g.limitFor(i, yi); numeric.Finite(limit) {
			support.add(yi * limit)
		} else {
			y[i] = 0
		}
	}
	for j, x := range reach.First {
		sum, size := rowProduct(g.at, j, y)
		if support.ignore(sum, size, min(x, max(-g.lower[g.m+j], g.upper[g.m+j]))) {
			continue
		}
		limit := g.limitFor(g.m+j, -sum)
		if !numeric.Finite(limit) {
			return false
		}
		support.add(-sum * limit)
	}
	return support.holds()
}

// provesDescent reports whether the objective falls without end along d, and
// no limit is met on the way. It first zeroes the entries that meet a bound.
func (g *program) provesDescent(d []float64, reach pair) bool {
	var slope inequality
	for j := range d {
		if numeric.Finite(g.limitFor(g.m+j, d[j])) {
			d[j] = 0
		}
		slope.add(g.q[j] * d[j])
	}
	for j, x := range reach.First {
		if sum, size := rowProduct(g.p, j, d); !slope.ignore(sum, size, x) {
			return false
		}
	}
	for i, y := range reach.Second[:g.m] {
		if sum, size := rowProduct(g.a, i, d); !slope.ignore(sum, size, y) && numeric.Finite(g.limitFor(i, sum)) {
			return false
		}
	}
	return slope.holds()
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
	if largest == 0 || !numeric.Finite(largest) {
		return false
	}
	reach := t.restored
	floats.ScaleTo(reach.First, rayReach*max(100, t.leastX), t.scaling.column)
	floats.ScaleTo(reach.Second, rayReach*max(100, t.leastY)/t.scaling.cost, t.scaling.row)
	t.ray = t.ray[:len(direction)]
	for _, noise := range [...]float64{1e-6, 1e-9, 1e-12, 1e-15} {
		for i, v := range direction {
			if t.ray[i] = 0; math.Abs(v) > noise*largest {
				t.ray[i] = v * scale[i]
			}
		}
		floats.Scale(1/kernel.MaxAbs(t.ray), t.ray)
		if proves(t.given, t.ray, reach) {
			floats.Scale(1/kernel.MaxAbs(t.ray), t.ray)
			return true
		}
	}
	return false
}
