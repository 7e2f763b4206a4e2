package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// The passes of geometric centring, which undoes any choice of units in A, and
// of Ruiz's method, which then takes P into account.
const centrings, equilibrations = 3, 4

// A scaling changes units: x = column·x̂, K̂x̂ = row·Kx, and the objective is
// multiplied by cost. All factors are powers of two, so it rounds nothing.
type scaling struct {
	column []float64
	row    []float64 // for the m + n rows of K; that of a bound is 1/column
	cost   float64
}

func unitScaling(g *program) scaling {
	return scaling{column: slices.Repeat([]float64{1}, g.n), row: slices.Repeat([]float64{1}, g.m+g.n), cost: 1}
}

// newScaling equilibrates the matrices, and then picks the units of x and of
// the objective so that x and y can both be expected to be near 1.
func newScaling(g *program) scaling {
	s := unitScaling(g)
	for range centrings {
		centreRows(s.row, g.a, s.column)
		centreRows(s.column, g.at, s.row)
	}
	s.balance(g)
	for range equilibrations {
		s.equilibrate(g)
	}
	s.balance(g)
	s.round(g)
	return s
}

// scalingAround returns units in which a point near x is of size 1 in every
// entry, and the rows are measured as the test of feasibility measures them.
func scalingAround(g *program, x []float64) scaling {
	s := unitScaling(g)
	for j, xj := range x {
		s.column[j] += math.Abs(xj)
	}
	for i := range g.m {
		_, size := rowProduct(g.a, i, s.column)
		s.row[i] = 1 / (1 + size)
	}
	s.cost = 1 / s.gradientSize(g)
	s.round(g)
	return s
}

func (s *scaling) round(g *program) {
	for i := range g.m {
		s.row[i] = powerOfTwo(s.row[i])
	}
	for j := range s.column {
		s.column[j] = powerOfTwo(s.column[j])
		s.row[g.m+j] = 1 / s.column[j]
	}
	s.cost = powerOfTwo(s.cost)
}

func powerOfTwo(x float64) float64 {
	_, exponent := math.Frexp(x * math.Sqrt2)
	return math.Ldexp(1, min(max(exponent-1, -500), 500))
}

// extremes returns the least and greatest nonzero |aᵢⱼ|·scaleⱼ of row i.
func extremes(a *sparse.Matrix, i int, scale []float64) (least, greatest float64) {
	least = math.Inf(1)
	index, value := a.Row(i)
	for k, j := range index {
		size := math.Abs(value[k]) * scale[j]
		if size > greatest {
			greatest = size
		}
		if size < least && size > 0 {
			least = size
		}
	}
	return least, greatest
}

// centreRows sets dst to put the extremes of each row equally far from 1. An
// entry far below the greatest is as likely to be noise, and counts for less.
func centreRows(dst []float64, a *sparse.Matrix, scale []float64) {
	for i := range a.Rows {
		if least, greatest := extremes(a, i, scale); greatest > 0 {
			dst[i] = 1 / (greatest * math.Sqrt(max(least/greatest, 1e-6)))
		}
	}
}

// equilibrate is a pass of Ruiz's method over [P Aᵀ; A 0].
func (s *scaling) equilibrate(g *program) {
	for i := range g.m {
		if _, greatest := extremes(g.a, i, s.column); greatest > 0 {
			s.row[i] = math.Sqrt(s.row[i] / greatest)
		}
	}
	for j := range g.n {
		_, inA := extremes(g.at, j, s.row)
		_, inP := extremes(g.p, j, s.column)
		if greatest := max(inA, s.cost*inP); greatest > 0 {
			s.column[j] = math.Sqrt(s.column[j] / greatest)
		}
	}
}

// balance rescales x as a whole by the size of the limits, which leaves the
// scaled A as it is, and then the objective by the size of its gradient.
func (s *scaling) balance(g *program) {
	for j, c := range s.column {
		s.row[g.m+j] = 1 / c
	}
	size := s.primalSize(g)
	floats.Scale(size, s.column)
	floats.Scale(1/size, s.row)
	s.cost = 1 / s.gradientSize(g)
	for j, q := range g.q {
		// Only its cost tells the unit of a variable that is in neither matrix.
		if q != 0 && g.at.Start[j] == g.at.Start[j+1] && g.p.Start[j] == g.p.Start[j+1] {
			s.column[j] = 1 / (s.cost * math.Abs(q))
		}
	}
}

// distantLimit is the size from which a limit is more likely to stand for none
// than to tell the size of x. It is still enforced.
const distantLimit = 1e9

// primalSize guesses the size of x in the present units: from the limits that
// exclude 0, or else from all limits, or else from the objective.
func (s *scaling) primalSize(g *program) float64 {
	var forced, loose, unconstrained typical
	curved := true
	for i, scale := range s.row {
		forced.add(scale * g.clamp(i, 0))
		for _, limit := range [...]float64{g.lower[i], g.upper[i]} {
			if math.Abs(limit) < distantLimit {
				loose.add(scale * limit)
			}
		}
	}
	for j, c := range s.column {
		unconstrained.add(g.q[j] / (g.p.At(j, j) * c))
		curved = curved && (g.q[j] == 0 || g.p.At(j, j) > 0)
	}
	switch {
	case forced.count > 0:
		return forced.value()
	case loose.count > 0 && unconstrained.count > 0 && curved:
		return min(loose.value(), unconstrained.value())
	case loose.count > 0:
		return loose.value()
	}
	return unconstrained.value()
}

func (s *scaling) gradientSize(g *program) float64 {
	var size typical
	for j, c := range s.column {
		_, curvature := extremes(g.p, j, s.column)
		size.add(c * max(math.Abs(g.q[j]), curvature))
	}
	return size.value()
}

// typical averages sizes that are neither 0 nor infinite. The arithmetic mean
// follows a few large ones and the geometric a few small ones, so it takes the
// geometric mean of the two.
type typical struct {
	logs, sum float64
	count     int
}

func (t *typical) add(v float64) {
	if v != 0 && numeric.Finite(v) {
		t.logs += math.Log(math.Abs(v))
		t.sum += math.Abs(v)
		t.count++
	}
}

// value is 1 if there are no sizes.
func (t *typical) value() float64 {
	if t.count == 0 {
		return 1
	}
	return math.Exp(t.logs/float64(2*t.count)) * math.Sqrt(t.sum/float64(t.count))
}

// apply returns g in the new units.
func (s *scaling) apply(g *program) *program {
	scaled := &program{
		m: g.m, n: g.n, p: scaleMatrix(g.p, s.cost, s.column, s.column),
		a: scaleMatrix(g.a, 1, s.row, s.column), at: scaleMatrix(g.at, 1, s.column, s.row),
		q: make([]float64, g.n), lower: make([]float64, g.m+g.n), upper: make([]float64, g.m+g.n),
	}
	s.applyToVectors(scaled, g)
	return scaled
}

func (s *scaling) applyToVectors(dst, g *program) {
	kernel.Multiply(dst.q, g.q, s.column)
	floats.Scale(s.cost, dst.q)
	kernel.Multiply(dst.lower, g.lower, s.row)
	kernel.Multiply(dst.upper, g.upper, s.row)
}

func scaleMatrix(a *sparse.Matrix, factor float64, row, column []float64) *sparse.Matrix {
	scaled := *a
	scaled.Value = make([]float64, len(a.Value))
	for i := range a.Rows {
		for k := a.Start[i]; k < a.Start[i+1]; k++ {
			scaled.Value[k] = factor * row[i] * a.Value[k] * column[a.Index[k]]
		}
	}
	return &scaled
}

// restore sets dst to the scaled point z in the original units.
func (s *scaling) restore(dst, z pair) {
	kernel.Multiply(dst.First, z.First, s.column)
	kernel.Multiply(dst.Second, z.Second, s.row)
	floats.Scale(1/s.cost, dst.Second)
}

// convert is the inverse of restore.
func (s *scaling) convert(dst, z pair) {
	floats.DivTo(dst.First, z.First, s.column)
	floats.DivTo(dst.Second, z.Second, s.row)
	floats.Scale(s.cost, dst.Second)
}
