package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// centrings is the number of passes of geometric scaling, which undoes any choice of units
	// in A. Those of Ruiz's equilibration then take P into account. Both converge fast.
	centrings, equilibrations = 3, 4
	// leastEntry is the size, relative to the greatest in its row, that a smaller entry counts
	// as in geometric scaling. Such an entry is as likely to be noise.
	leastEntry = 1e-6
	// distantLimit is the size from which a limit is more likely to stand for none
	// than to tell the size of x. It is still enexcludingZero.
	distantLimit = 1e9
)

// A scaling changes units: x = column·x̂, K̂x̂ = row·Kx, and the objective is
// multiplied by cost. All factors are powers of two, so it rounds nothing.
type scaling struct {
	column []float64
	row    []float64 // for the M + N rows of K; that of a bound is 1/column
	cost   float64
}

func unitScaling(g *program) scaling {
	return scaling{column: slices.Repeat([]float64{1}, g.N), row: slices.Repeat([]float64{1}, g.M+g.N), cost: 1}
}

// newScaling equilibrates the matrices, and then picks the units of x and of
// the objective so that x and y can both be expected to be near 1.
func newScaling(g *program) scaling {
	s := unitScaling(g)
	for range centrings {
		centreRows(s.row, g.A, s.column)
		centreRows(s.column, g.At, s.row)
	}
	s.chooseUnits(g)
	for range equilibrations {
		s.equilibrate(g)
	}
	s.chooseUnits(g)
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
	for i := range g.M {
		_, size := kkt.RowProduct(g.A, i, s.column)
		s.row[i] = 1 / (1 + size)
	}
	s.cost = 1 / s.gradientSize(g)
	s.round(g)
	return s
}

func (s *scaling) round(g *program) {
	for i := range g.M {
		s.row[i] = numeric.PowerOfTwo(s.row[i])
	}
	for j := range s.column {
		s.column[j] = numeric.PowerOfTwo(s.column[j])
		s.row[g.M+j] = 1 / s.column[j]
	}
	s.cost = numeric.PowerOfTwo(s.cost)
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

// centreRows sets dst to put the extremes of each row equally far from 1.
func centreRows(dst []float64, a *sparse.Matrix, scale []float64) {
	for i := range a.Rows {
		if least, greatest := extremes(a, i, scale); greatest > 0 {
			dst[i] = 1 / (greatest * math.Sqrt(max(least/greatest, leastEntry)))
		}
	}
}

// equilibrate is a pass of Ruiz's method over [P Aᵀ; A 0].
func (s *scaling) equilibrate(g *program) {
	for i := range g.M {
		if _, greatest := extremes(g.A, i, s.column); greatest > 0 {
			s.row[i] = math.Sqrt(s.row[i] / greatest)
		}
	}
	for j := range g.N {
		_, inA := extremes(g.At, j, s.row)
		_, inP := extremes(g.P, j, s.column)
		if greatest := max(inA, s.cost*inP); greatest > 0 {
			s.column[j] = math.Sqrt(s.column[j] / greatest)
		}
	}
}

// chooseUnits rescales x as a whole by the size of the limits, which leaves the
// scaled A as it is, and then the objective by the size of its gradient.
func (s *scaling) chooseUnits(g *program) {
	for j, c := range s.column {
		s.row[g.M+j] = 1 / c
	}
	size := s.primalSize(g)
	floats.Scale(size, s.column)
	floats.Scale(1/size, s.row)
	s.cost = 1 / s.gradientSize(g)
	for j, q := range g.Q {
		// Only its cost tells the unit of a variable that is in neither matrix.
		if q != 0 && g.At.Start[j] == g.At.Start[j+1] && g.P.Start[j] == g.P.Start[j+1] {
			s.column[j] = 1 / (s.cost * math.Abs(q))
		}
	}
}

// primalSize guesses the size of x in the present units: from the limits that
// exclude 0, or else from all limits, or else from the objective.
func (s *scaling) primalSize(g *program) float64 {
	var excludingZero, limits, unconstrained typicalSize
	curved := true
	for i, scale := range s.row {
		excludingZero.add(scale * g.Clamp(i, 0))
		for _, limit := range [...]float64{g.Lower[i], g.Upper[i]} {
			if math.Abs(limit) < distantLimit {
				limits.add(scale * limit)
			}
		}
	}
	for j, c := range s.column {
		unconstrained.add(g.Q[j] / (g.P.At(j, j) * c))
		curved = curved && (g.Q[j] == 0 || g.P.At(j, j) > 0)
	}
	switch {
	case excludingZero.count > 0:
		return excludingZero.value()
	case limits.count > 0 && unconstrained.count > 0 && curved:
		return min(limits.value(), unconstrained.value())
	case limits.count > 0:
		return limits.value()
	}
	return unconstrained.value()
}

// gradientSize guesses the size of the objective's gradient, where x is of size 1 in the present units.
func (s *scaling) gradientSize(g *program) float64 {
	var size typicalSize
	for j, c := range s.column {
		_, curvature := extremes(g.P, j, s.column)
		size.add(c * max(math.Abs(g.Q[j]), curvature))
	}
	return size.value()
}

// A typicalSize averages sizes that are neither 0 nor infinite. The arithmetic mean
// follows a few large ones and the geometric a few small ones, so it takes the
// geometric mean of the two.
type typicalSize struct {
	logs, sum float64
	count     int
}

func (t *typicalSize) add(v float64) {
	if v != 0 && numeric.Finite(v) {
		t.logs += math.Log(math.Abs(v))
		t.sum += math.Abs(v)
		t.count++
	}
}

// value is 1 if there are no sizes.
func (t *typicalSize) value() float64 {
	if t.count == 0 {
		return 1
	}
	return math.Exp(t.logs/float64(2*t.count)) * math.Sqrt(t.sum/float64(t.count))
}

// apply returns g in the new units.
func (s *scaling) apply(g *program) *program {
	scaled := &program{
		M: g.M, N: g.N, P: scaleMatrix(g.P, s.cost, s.column, s.column),
		A: scaleMatrix(g.A, 1, s.row, s.column), At: scaleMatrix(g.At, 1, s.column, s.row),
		Q: make([]float64, g.N), Lower: make([]float64, g.M+g.N), Upper: make([]float64, g.M+g.N),
	}
	s.applyToVectors(scaled, g)
	return scaled
}

func (s *scaling) applyToVectors(dst, g *program) {
	kernel.Multiply(dst.Q, g.Q, s.column)
	floats.Scale(s.cost, dst.Q)
	kernel.Multiply(dst.Lower, g.Lower, s.row)
	kernel.Multiply(dst.Upper, g.Upper, s.row)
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
