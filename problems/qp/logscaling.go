package qp

import (
	"context"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// fitLogarithms is the scaling of Curtis and Reid (1972), which brings the logarithms of the entries of A
// nearest to 0 in least squares. A pass of the usual scaling carries a size only from one row to the next.
// This carries it along a chain of any length, such as xₖ₊₁ = 2xₖ, and takes as many passes.
func (s *scaling) fitLogarithms(ctx context.Context, g *program) {
	const accuracy, mostPasses, largestLogarithm = 1e-8, 2000, 166
	// The normal equations are for (log₂ column, log₂ row), and conjugate gradients solve them.
	var logs, residual, direction, image, counts []float64
	numeric.Allocate(g.N+g.M, &logs, &residual, &direction, &image, &counts)
	g.A.DoNonZero(func(i, j int, v float64) {
		for _, at := range [...]int{j, g.N + i} {
			residual[at] -= math.Log2(math.Abs(v))
			counts[at]++
		}
	})
	var square, first float64
	for pass := 0; pass < mostPasses && ctx.Err() == nil; pass++ {
		for k, count := range counts {
			image[k] = residual[k] / max(count, 1)
		}
		last := square
		if square = kernel.Dot(residual, image); pass == 0 {
			first, last = square, math.Inf(1)
		}
		if square <= accuracy*accuracy*first {
			break
		}
		kernel.Combine(direction, 1, image, square/last, direction)
		kernel.Multiply(image, counts, direction)
		g.A.DoNonZero(func(i, j int, _ float64) {
			image[j] += direction[g.N+i]
			image[g.N+i] += direction[j]
		})
		step := square / kernel.Dot(direction, image)
		if !(step > 0 && numeric.Finite(step)) {
			break
		}
		kernel.Combine(logs, 1, logs, step, direction)
		kernel.Combine(residual, 1, residual, -step, image)
	}
	s.reset()
	for k, log := range logs {
		if factor := math.Exp2(min(max(log, -largestLogarithm), largestLogarithm)); k < g.N {
			s.column[k] = factor
		} else {
			s.row[k-g.N] = factor
		}
	}
	s.chooseUnits(g)
	s.round(g)
}
