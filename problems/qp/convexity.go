package qp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/semidefinite"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// indefiniteLimit is the most negative eigenvalue, as a fraction of the norm, that
// can be blamed on the six or so digits with which files give their numbers.
const indefiniteLimit = 1e-5

// ErrNotConvex is the error for a Hessian that, scaled to a diagonal of ones, has an eigenvalue
// below −10⁻⁵ times its norm, or the opposite in a problem to maximize.
var ErrNotConvex = errors.New("qp: the problem is not convex")

// A convexity is what was found of a Hessian that is not refused.
type convexity struct {
	// shifts, added to its diagonal, make it semidefinite. They are nil if it is that up to rounding.
	shifts  []float64
	warning string
	// large says that its factor does not fit in the memory.
	large bool
}

// judgeConvexity measures each variable in the unit that makes its own curvature 1, so that a steep
// one cannot hide a concave one. Its shifts are within a factor of two of the least.
func judgeConvexity(ctx context.Context, p *sparse.Matrix) (*convexity, error) {
	if least, _ := matrix.FromSparse(p).Gershgorin(); least >= 0 {
		return &convexity{}, nil
	}
	variables := p.Rows
	p, curved := withoutEmptyRows(p)
	unit, curvatures, noises := withUnitDiagonal(p)
	test := semidefinite.New(matrix.FromSparse(unit))
	test.Limits = sparse.Limits{Stop: ctx.Err, Room: roomForFactor}
	low := 0x1p-48 * math.Sqrt(float64(p.Rows)) * min(test.Norm, float64(p.Rows))
	tolerances := make([]float64, p.Rows)
	suffices := func(shift float64) (bool, error) {
		for j, curvature := range curvatures {
			tolerances[j] = shift + noises[j]/curvature
		}
		convex, err := test.WithinRows(tolerances)
		return convex, cmp.Or(ctx.Err(), err)
	}
	switch convex, err := suffices(low); {
	case errors.Is(err, sparse.ErrTooLarge):
		return judgeByProducts(unit, test.Norm)
	case err != nil:
		return nil, fmt.Errorf("qp: %w", err)
	case convex:
		return &convexity{}, nil
	}
	high := indefiniteLimit * min(normFromBelow(unit), float64(p.Rows))
	convex, err := suffices(high)
	if !convex && err == nil {
		return nil, errIndefinite
	}
	for high > 2*low && err == nil {
		middle := math.Sqrt(low) * math.Sqrt(high)
		if convex, err = suffices(middle); convex {
			high = middle
		} else {
			low = middle
		}
	}
	if err != nil {
		return nil, fmt.Errorf("qp: %w", err)
	}
	shifts := make([]float64, variables)
	for k, j := range curved {
		shifts[j] = high*curvatures[k] + noises[k]
	}
	return &convexity{shifts: shifts, warning: fmt.Sprintf(
		"the Hessian has an eigenvalue of the wrong sign, of size up to %.2g; this is taken for rounding in the data", kernel.MaxAbs(shifts))}, nil
}

var errIndefinite = fmt.Errorf("%w: the Hessian has an eigenvalue of the wrong sign, larger than %g times its norm "+
	"once its diagonal is scaled to 1", ErrNotConvex, indefiniteLimit)

// withoutEmptyRows returns a symmetric p without its empty rows and columns, and the rows that remain.
func withoutEmptyRows(p *sparse.Matrix) (_ *sparse.Matrix, kept []int32) {
	place := make([]int32, p.Rows)
	start, kept := []int{0}, make([]int32, 0, p.Rows)
	for j := range place {
		if place[j] = int32(len(kept)); p.Start[j+1] > p.Start[j] {
			start, kept = append(start, p.Start[j+1]), append(kept, int32(j))
		}
	}
	if len(kept) == p.Rows {
		return p, kept
	}
	index := make([]int32, len(p.Index))
	for k, j := range p.Index {
		index[k] = place[j]
	}
	return &sparse.Matrix{Rows: len(kept), Cols: len(kept), Start: start, Index: index, Value: p.Value}, kept
}

// withUnitDiagonal returns p scaled to a diagonal of ±1, and the sizes that its diagonal had. noises are the
// errors that computing p may have left in each row, and stand in for smaller curvatures. A large p excuses
// more only where the curvature is not positive, and never as much as a file's digits could show.
func withUnitDiagonal(p *sparse.Matrix) (unit *sparse.Matrix, curvatures, noises []float64) {
	const leastNoise = 0x1p-1000
	norm, rounding := rowNorm(p), 0x1p-48*math.Sqrt(float64(p.Rows))
	var scales []float64
	numeric.Allocate(p.Rows, &curvatures, &noises, &scales)
	for j := range curvatures {
		diagonal, noise := p.At(j, j), rounding*min(norm, 1)
		if diagonal <= 0 {
			noise = min(rounding*norm, indefiniteLimit)
		}
		noises[j] = max(noise, leastNoise)
		curvatures[j] = max(math.Abs(diagonal), noises[j])
		scales[j] = 1 / math.Sqrt(curvatures[j])
	}
	unit = samePattern(p)
	scaleMatrix(unit, p, 1, scales, scales)
	return unit, curvatures, noises
}

// judgeByProducts is for a Hessian whose factor is too large.
func judgeByProducts(unit *sparse.Matrix, norm float64) (*convexity, error) {
	switch convex, err := semidefinite.ByProducts(matrix.FromSparse(unit), norm, indefiniteLimit*norm, kkt.Roundoff); {
	case err != nil:
		return nil, fmt.Errorf("qp: %w", err)
	case !convex:
		return nil, errIndefinite
	}
	return &convexity{large: true, warning: "the Hessian is too large to factor, so a slightly negative eigenvalue could go unseen"}, nil
}

func normFromBelow(p *sparse.Matrix) float64 {
	const products = 100
	estimate := matrix.SelfAdjoint(p.Rows, p.MulVec).RoughNorm(products, numeric.Probe(p.Rows), make([]float64, p.Rows))
	return max(estimate, kernel.MaxAbs(p.Value))
}

// withShifts returns p with the shifts added to its diagonal.
func withShifts(p *sparse.Matrix, shifts []float64) (*sparse.Matrix, error) {
	entries := entriesOf(p, 1)
	for j, shift := range shifts {
		if shift > 0 {
			entries = append(entries, sparse.Entry{Row: j, Col: j, Value: shift})
		}
	}
	return sparse.FromEntries(p.Rows, p.Cols, entries)
}
