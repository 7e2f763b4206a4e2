package qp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// centrings is the number of passes of geometric scaling, which undoes any choice of units
	// in A. Those of Ruiz's equilibration then take P into account. Both converge fast.
	centrings, equilibrations = 3, 2
	// leastEntry is the size, relative to the greatest in its row, that a smaller entry counts
	// as in geometric scaling. Such an entry is as likely to be noise.
	leastEntry = 1e-6
	// distantLimit is the size from which a limit is more likely to stand for none
	// than to tell the size of x. It is still enforced.
	distantLimit = 1e9
	// leastUnit bounds the unit of x as a whole. As a regulator settles its state vanishes, and in
	// ever smaller units the other data would overflow.
	leastUnit = 1e-30
)

// A scaling changes units: x = column·x̂, K̂x̂ = row·Kx, and the objective is
// multiplied by cost. All factors are powers of two, so it rounds nothing.
type scaling struct {
	column []float64
	row    []float64 // for the M + N rows of K; that of a bound is 1/column
	cost   float64
}

func unitScaling(g *program) scaling {
	both := g.NewPair()
	s := scaling{column: both.First, row: both.Second}
	s.reset()
	return s
}

func (s *scaling) reset() {
	for _, factors := range [...][]float64{s.column, s.row} {
		for i := range factors {
			factors[i] = 1
		}
	}
	s.cost = 1
}

// equilibrate scales the matrices, and then picks the units of x and of
// the objective so that x and y can both be expected to be near 1.
func (s *scaling) equilibrate(g *program) {
	s.reset()
	for range centrings {
		centreRows(s.row, g.A, s.column)
		centreRows(s.column, g.At, s.row)
	}
	s.chooseUnits(g)
	for range equilibrations {
		s.ruizPass(g)
	}
	s.chooseUnits(g)
	s.round(g)
}

// centreOn picks units in which a point near x is of size 1 in every
// entry, and the rows are measured as the test of feasibility measures them.
func (s *scaling) centreOn(g *program, x []float64) {
	for j, xj := range x {
		s.column[j] = 1 + math.Abs(xj)
	}
	for i := range g.M {
		_, size := kkt.RowProduct(g.A, i, s.column)
		s.row[i] = 1 / (1 + size)
	}
	s.cost = 1 / s.gradientSize(g)
	s.round(g)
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

// greatest returns the greatest |aᵢⱼ|·scaleⱼ of row i. Sizes are ordered as their bits are, and
// comparing those takes no branch.
func greatest(a *sparse.Matrix, i int, scale []float64) float64 {
	var most uint64
	index, value := a.Row(i)
	for k, j := range index {
		most = max(most, math.Float64bits(value[k]*scale[j])<<1)
	}
	return math.Float64frombits(most >> 1)
}

// centreRows sets dst to put the least and greatest nonzero of each row equally far from 1.
func centreRows(dst []float64, a *sparse.Matrix, scale []float64) {
	for i := range a.Rows {
		least, most := uint64(math.MaxUint64), uint64(0)
		index, value := a.Row(i)
		for k, j := range index {
			bits := math.Float64bits(value[k]*scale[j]) << 1
			least, most = min(least, bits-1), max(most, bits) // 0 wraps around
		}
		if low, high := math.Float64frombits((least+1)>>1), math.Float64frombits(most>>1); high > 0 {
			dst[i] = 1 / (high * math.Sqrt(max(low/high, leastEntry)))
		}
	}
}

// ruizPass is a pass of Ruiz's method over [P Aᵀ; A 0].
func (s *scaling) ruizPass(g *program) {
	for i := range g.M {
		if most := greatest(g.A, i, s.column); most > 0 {
			s.row[i] = math.Sqrt(s.row[i] / most)
		}
	}
	for j := range g.N {
		if most := max(greatest(g.At, j, s.row), s.cost*greatest(g.P, j, s.column)); most > 0 {
			s.column[j] = math.Sqrt(s.column[j] / most)
		}
	}
}

// chooseUnits rescales x as a whole by the size of the limits, which leaves the
// scaled A as it is, and then the objective by the size of its gradient.
func (s *scaling) chooseUnits(g *program) {
	for j, c := range s.column {
		s.row[g.M+j] = 1 / c
	}
	size := s.boundedPrimalSize(g)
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
	for i, scale := range s.row {
		excludingZero.add(scale * g.Clamp(i, 0))
	}
	if excludingZero.count > 0 {
		return excludingZero.value()
	}
	for i, scale := range s.row {
		for _, limit := range [...]float64{g.Lower[i], g.Upper[i]} {
			if math.Abs(limit) < distantLimit {
				limits.add(scale * limit)
			}
		}
	}
	curved := true
	for j, c := range s.column {
		if g.Q[j] != 0 {
			curvature := g.P.At(j, j)
			unconstrained.add(g.Q[j] / (curvature * c))
			curved = curved && curvature > 0
		}
	}
	switch {
	case limits.count > 0 && unconstrained.count > 0 && curved:
		return min(limits.value(), unconstrained.value())
	case limits.count > 0:
		return limits.value()
	}
	return unconstrained.value()
}

// boundedPrimalSize is primalSize, raised to keep the largest unit of x above leastUnit.
func (s *scaling) boundedPrimalSize(g *program) float64 {
	return max(s.primalSize(g), leastUnit/kernel.MaxAbs(s.column))
}

// gradientSize guesses the size of the objective's gradient, where x is of size 1 in the present units.
func (s *scaling) gradientSize(g *program) float64 {
	var size typicalSize
	for j, c := range s.column {
		size.add(c * max(math.Abs(g.Q[j]), greatest(g.P, j, s.column)))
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
		t.logs += float64(int64(math.Float64bits(math.Abs(v))))*0x1p-52 - 1023 // log₂, to within 0.09
		t.sum += math.Abs(v)
		t.count++
	}
}

// value is 1 if there are no sizes.
func (t *typicalSize) value() float64 {
	if t.count == 0 {
		return 1
	}
	return math.Exp2(t.logs/float64(2*t.count)) * math.Sqrt(t.sum/float64(t.count))
}

// newScaled returns a program with the pattern of g, for [scaling.apply] to fill.
func newScaled(g *program) *program {
	scaled := &program{M: g.M, N: g.N, P: samePattern(g.P), A: samePattern(g.A), At: samePattern(g.At), Q: make([]float64, g.N)}
	numeric.Allocate(g.M+g.N, &scaled.Lower, &scaled.Upper)
	return scaled
}

// apply sets dst to g in the new units.
func (s *scaling) apply(dst, g *program) {
	scaleMatrix(dst.P, g.P, s.cost, s.column, s.column)
	scaleMatrix(dst.A, g.A, 1, s.row, s.column)
	scaleMatrix(dst.At, g.At, 1, s.column, s.row)
	s.applyToVectors(dst, g)
}

func (s *scaling) applyToVectors(dst, g *program) {
	kernel.Multiply(dst.Q, g.Q, s.column)
	floats.Scale(s.cost, dst.Q)
	kernel.Multiply(dst.Lower, g.Lower, s.row)
	kernel.Multiply(dst.Upper, g.Upper, s.row)
}

// scaleMatrix needs a dst with the pattern of a.
func scaleMatrix(dst, a *sparse.Matrix, factor float64, row, column []float64) {
	for i := range a.Rows {
		index, value := a.Row(i)
		scaled, scale := dst.Value[a.Start[i]:][:len(index)], factor*row[i]
		for k, j := range index {
			scaled[k] = scale * value[k] * column[j]
		}
	}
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
