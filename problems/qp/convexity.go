package qp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/semidefinite"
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
	test := semidefinite.New(matrix.FromSparse(p))
	test.Limits.Stop = ctx.Err
	low := 0x1p-48 * math.Sqrt(float64(p.Rows)) * test.Norm
	switch convex, err := test.Within(low); {
	case err != nil:
		return 0, fmt.Errorf("qp: %w", err)
	case convex:
		return 0, nil
	}
	suffices := func(shift float64) bool {
		convex, _ := test.Within(shift) // the factor has been found to fit
		return convex
	}
	high := indefiniteLimit * normFromBelow(p)
	if !suffices(high) && ctx.Err() == nil {
		return 0, fmt.Errorf("%w: the Hessian has an eigenvalue of the wrong sign, larger than %g times its norm", ErrNotConvex, indefiniteLimit)
	}
	for high > 2*low && ctx.Err() == nil {
		if middle := math.Sqrt(low) * math.Sqrt(high); suffices(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high, ctx.Err()
}

func normFromBelow(p *sparse.Matrix) float64 {
	const products = 100
	estimate := matrix.SelfAdjoint(p.Rows, p.MulVec).RoughNorm(products, numeric.Probe(p.Rows), make([]float64, p.Rows))
	return max(estimate, kernel.MaxAbs(p.Value))
}

// withShift returns p with shift added to the diagonal of its nonempty rows.
func withShift(p *sparse.Matrix, shift float64) (*sparse.Matrix, error) {
	var entries []sparse.Entry
	p.DoNonZero(func(i, j int, v float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: v}) })
	for i := range p.Rows {
		if p.Start[i+1] > p.Start[i] {
			entries = append(entries, sparse.Entry{Row: i, Col: i, Value: shift})
		}
	}
	return sparse.FromEntries(p.Rows, p.Cols, entries)
}
