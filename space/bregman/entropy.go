package bregman

import (
	"fmt"
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// ShiftedEntropy returns w(x) = Σ (xᵢ + δ/n)·log(xᵢ + δ/n) on the simplex of Rⁿ,
// for δ in (0, 1]: Example 2.3(c). It is regular in the 1-norm, with
// m = 1/(1 + δ) and M = n/δ. Its mirror step can reach the boundary. Its
// Stiffness is that of [Entropy].
func ShiftedEntropy[F constraints.Float](n int, delta float64) (Geometry[[]F], error) {
	if !(delta > 0 && delta <= 1) {
		return Geometry[[]F]{}, fmt.Errorf("bregman: shifted entropy: δ = %v is not in (0, 1]", delta)
	}
	e, err := newEntropy[F](n, delta)
	if err != nil {
		return Geometry[[]F]{}, err
	}
	if e.shift < e.floor {
		return Geometry[[]F]{}, fmt.Errorf("bregman: shifted entropy: δ/n = %v is below %.2g; use Entropy", e.shift, e.floor)
	}
	return e.geometry(e.shiftedStep, float64(n)/delta), nil
}

// Entropy returns w(x) = Σ xᵢ·log xᵢ on the points of the simplex of Rⁿ whose
// coordinates are all positive. In the 1-norm m = 1, but w is not regular:
// Smoothness is +Inf, and the bounds that use M do not apply.
//
// So that iterates never underflow onto the boundary, from which they could not
// return, the mirror step keeps every coordinate at or above a floor: 2⁻⁵⁰⁰ in
// float64, 2⁻⁶⁰ in float32. That is the exact mirror step on a simplex
// truncated far below rounding.
//
// Stiffness is n, not the greatest curvature. Rounding errors are relative, so a
// roundoff u in each coordinate moves the gradient by u·√n wherever the point is.
func Entropy[F constraints.Float](n int) (Geometry[[]F], error) {
	e, err := newEntropy[F](n, 0)
	if err != nil {
		return Geometry[[]F]{}, err
	}
	return e.geometry(e.plainStep, math.Inf(1)), nil
}

type entropy[F constraints.Float] struct {
	space        space.Space[[]F]
	delta, shift float64 // δ and δ/n
	floor        float64 // its square is a normal number
	size         float64
	// A point of Z has coordinates above -belowZero, whose sum is within offSum of 1.
	belowZero, offSum float64
	first, second     []F // scratch
}

func newEntropy[F constraints.Float](n int, delta float64) (*entropy[F], error) {
	if n < 1 {
		return nil, fmt.Errorf("bregman: entropy: dimension %d is not positive", n)
	}
	s := space.Real[F](n)
	u, shift := s.Roundoff(), delta/float64(n)
	e := &entropy[F]{
		space: s, delta: delta, shift: shift, floor: entropyFloor(u),
		// A step rounds aᵢ = xᵢ + δ/n, and relative errors u in those make twice
		// the distance u²·Σaᵢ = u²(1 + δ), wherever x is in Z.
		size:      math.Sqrt(1 + delta),
		belowZero: min(8*u, shift/2), offSum: 64*u + float64(n)*0x1p-52,
		first: s.New(), second: s.New(),
	}
	return e, nil
}

// entropyFloor returns a tiny number whose square is normal in the precision with that roundoff.
func entropyFloor(roundoff float64) float64 {
	if roundoff > 0x1p-53 {
		return 0x1p-60
	}
	return 0x1p-500
}

func (e *entropy[F]) geometry(step func(dst, from, v []F), smoothness float64) Geometry[[]F] {
	return Geometry[[]F]{
		Space:    e.space,
		Distance: func(from, to []F) float64 { return kernel.EntropyDistance(from, to, e.shift) },
		Gradient: func(dst, from, to []F) { kernel.LogRatio(dst, from, to, e.shift) },
		Norm:     kernel.SumAbs[F], DualNorm: kernel.MaxAbs[F],
		Convexity: 1 / (1 + e.delta), Smoothness: smoothness,
		Contains: e.contains, MirrorStep: step, Interior: e.delta == 0, Measure: e.measure,
		Center:    func(dst []F) { fill(dst, F(1/float64(len(dst)))) },
		Size:      func([]F) float64 { return e.size },
		Stiffness: func(dst []float64) { fill(dst, float64(len(dst))) },
	}
}

func (e *entropy[F]) contains(z []F) bool {
	return len(z) == len(e.first) && kernel.Min(z) > -e.belowZero && math.Abs(kernel.Sum(z)-1) <= e.offSum
}

func (e *entropy[F]) measure(m *Move[[]F]) Lengths {
	before, after, moved := kernel.EntropyTriangle(m.Point, m.Trial, m.Next, e.shift)
	lengths := Lengths{Before: before, After: after, Regularized: moved / m.Lambda, Size: e.size}
	lengths.Residual = lengths.Regularized
	if m.Mu != 0 {
		kernel.LogRatio(e.first, m.Next, m.Point, e.shift)
		kernel.LogRatio(e.second, m.Anchor, m.Trial, e.shift)
		kernel.Combine(e.first, 1, e.first, -m.Lambda*m.Mu, e.second)
		lengths.Residual = kernel.MaxAbs(e.first) / m.Lambda
	}
	return lengths
}

func fill[F constraints.Float](dst []F, value F) {
	for i := range dst {
		dst[i] = value
	}
}
