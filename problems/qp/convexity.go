package qp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// indefiniteLimit is the most negative eigenvalue, as a fraction of ‖P‖, that
// can be blamed on the six or so digits with which files give their numbers.
const indefiniteLimit = 1e-5

// ErrNotConvex is the error for a Hessian with an eigenvalue below −10⁻⁵·‖P‖,
// or above 10⁻⁵·‖P‖ in a problem to maximize.
var ErrNotConvex = errors.New("qp: the problem is not convex")

// convexShift returns 0 if p is positive semidefinite up to rounding, and
// otherwise a δ, within a factor of two of the least, for which P + δI is.
func convexShift(ctx context.Context, p *sparse.Matrix) (float64, error) {
	if diagonalDominates(p) {
		return 0, nil
	}
	bound := rowNorm(p)
	upper, diagonal := upperTriangle(p, nil)
	factor, err := sparse.NewLDL(upper, p.Rows)
	if err != nil {
		return 0, fmt.Errorf("qp: %w", err)
	}
	factor.Stop = ctx.Err
	values := make([]float64, len(upper.Value))
	definite := func(shift float64) bool {
		kernel.Combine(values, 1/bound, upper.Value, 0, upper.Value)
		for _, at := range diagonal {
			values[at] += shift / bound
		}
		return factor.Factor(values) == nil
	}
	low := 0x1p-48 * math.Sqrt(float64(p.Rows)) * bound
	if definite(low) {
		return 0, nil
	}
	high := indefiniteLimit * spectralNorm(p, bound)
	if !definite(high) && ctx.Err() == nil {
		return 0, fmt.Errorf("%w: the Hessian has an eigenvalue of the wrong sign, larger than %g times its norm", ErrNotConvex, indefiniteLimit)
	}
	for high > 2*low && ctx.Err() == nil {
		if middle := math.Sqrt(low) * math.Sqrt(high); definite(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high, ctx.Err()
}

func diagonalDominates(p *sparse.Matrix) bool {
	for i := range p.Rows {
		if _, value := p.Row(i); !(kernel.SumAbs(value) <= 2*p.At(i, i)) {
			return false
		}
	}
	return true
}

// spectralNorm estimates ‖P‖ from below, by the power method.
func spectralNorm(p *sparse.Matrix, bound float64) float64 {
	x, px := make([]float64, p.Rows), make([]float64, p.Rows)
	for i := range px {
		_, px[i] = math.Modf(float64(i+1) * math.Phi)
	}
	norm := kernel.MaxAbs(p.Value) / bound
	for range 100 {
		length := floats.Norm(px, 2)
		if length == 0 {
			break
		}
		floats.ScaleTo(x, 1/length, px)
		p.MulVec(px, x)
		floats.Scale(1/bound, px)
		norm = max(norm, floats.Norm(px, 2))
	}
	return norm * bound
}

// shifted returns p with shift added to the diagonal of its nonempty rows.
func shifted(p *sparse.Matrix, shift float64) (*sparse.Matrix, error) {
	var entries []sparse.Entry
	p.DoNonZero(func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) })
	for i := range p.Rows {
		if p.Start[i+1] > p.Start[i] {
			entries = append(entries, sparse.Entry{Row: i, Col: i, Value: shift})
		}
	}
	return sparse.FromEntries(p.Rows, p.Cols, entries)
}
