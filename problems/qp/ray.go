package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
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
	// leastExpected is the least size that a solution is expected to have, in the scaled
	// units, however small the iterates have been.
	leastExpected = 100
)

// rayNoises are the sizes, relative to the largest, below which the entries of a direction
// are taken for 0. The true level is not known, so each is tried.
var rayNoises = [...]float64{1e-6, 1e-9, 1e-12, 1e-15}

// A negativeSum is a sum that a ray claims to be negative.
type negativeSum struct {
	sum, terms  float64 // terms is the sum of their sizes
	uncertainty float64 // what rounding and ignored terms may have left out
}

func (q *negativeSum) add(term float64) {
	q.sum += term
	q.terms += math.Abs(term)
}

// ignore reports whether a coefficient, which is a sum of terms of the given size, is
// small enough to take for 0. It allows for its product with an unknown of up to reach.
func (q *negativeSum) ignore(sum, size, reach float64) bool {
	q.uncertainty += 2 * kkt.Roundoff * size * reach
	if !(math.Abs(sum) <= rayError*size) {
		return false
	}
	q.uncertainty += math.Abs(sum) * reach
	return true
}

func (q *negativeSum) holds() bool { return q.sum < -rayMargin*q.terms-q.uncertainty }

// provesInfeasible reports whether the row multipliers y are a Farkas
// certificate: over the bounds, yᵀAx stays above the most that the rows allow.
// It first zeroes those that belong to an absent limit.
func provesInfeasible(g *program, y []float64, reach pair) bool {
	var support negativeSum
	for i, yi := range y {
		if limit := g.LimitFor(i, yi); numeric.Finite(limit) {
			support.add(yi * limit)
		} else {
			y[i] = 0
		}
	}
	for j, x := range reach.First {
		sum, size := kkt.RowProduct(g.At, j, y)
		if support.ignore(sum, size, min(x, max(-g.Lower[g.M+j], g.Upper[g.M+j]))) {
			continue
		}
		limit := g.LimitFor(g.M+j, -sum)
		if !numeric.Finite(limit) {
			return false
		}
		support.add(-sum * limit)
	}
	return support.holds()
}

// provesDescent reports whether the objective falls without end along d, and
// no limit is met on the way. It first zeroes the entries that meet a bound.
func provesDescent(g *program, d []float64, reach pair) bool {
	var slope negativeSum
	for j := range d {
		if numeric.Finite(g.LimitFor(g.M+j, d[j])) {
			d[j] = 0
		}
		slope.add(g.Q[j] * d[j])
	}
	for j, x := range reach.First {
		if sum, size := kkt.RowProduct(g.P, j, d); !slope.ignore(sum, size, x) {
			return false
		}
	}
	for i, y := range reach.Second[:g.M] {
		if sum, size := kkt.RowProduct(g.A, i, d); !slope.ignore(sum, size, y) && numeric.Finite(g.LimitFor(i, sum)) {
			return false
		}
	}
	return slope.holds()
}

// findRay looks for a certificate of the given kind in a direction of the scaled
// program, whose small entries may be noise. It leaves it in t.ray, in the
// given units and with a largest entry of size 1.
func (t *task) findRay(kind framework.Status, direction []float64) bool {
	scale, proves := t.scaling.column, provesDescent
	if kind == framework.Infeasible {
		scale, proves = t.scaling.row, provesInfeasible
	}
	largest := kernel.MaxAbs(direction)
	if largest == 0 || !numeric.Finite(largest) {
		return false
	}
	reach := t.restored // as scratch
	floats.ScaleTo(reach.First, rayReach*max(leastExpected, t.leastX), t.scaling.column)
	floats.ScaleTo(reach.Second, rayReach*max(leastExpected, t.leastY)/t.scaling.cost, t.scaling.row)
	t.ray = slices.Grow(t.ray[:0], max(t.given.M, t.given.N))[:len(direction)]
	for _, noise := range rayNoises {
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
