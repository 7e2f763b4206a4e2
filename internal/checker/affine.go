package checker

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	affineReason = "the formula for an affine operator"
	skewReason   = "v is not the value of a skew or constant term, which no ε enlarges"
)

// affineUpper returns the least ε for T(z) = Mz + q, which is ¼·dᵀS⁺d with S the
// symmetric part of M and d = v − T(z), if d is within dv of the range of S.
func (c *checker) affineUpper(n *node, q query, d []float64, dv float64) bound {
	y, residual, size := c.solveSymmetric(n, d, dv)
	noise := c.unit * size * kernel.Norm(y)
	if !atMost(kernel.Norm(residual), dv+noise) {
		return unbounded("")
	}
	shrink := 1 - max(dv-kernel.Norm(residual), 0)/kernel.Norm(d)
	return c.settle(q, shrink*shrink*kernel.Dot(y, fresh.Minus(d, residual))/4, noise*kernel.Norm(y)/4).using(q, 0, max(dv, kernel.Norm(residual)))
}

// solveSymmetric minimizes ‖d − Sy‖ until it is well within the tolerance, and
// also returns the size of M. It uses conjugate residuals, which need no matrix
// and bear a singular S, and keeps its directions orthogonal, so that it ends
// within Dim steps however S is conditioned.
func (c *checker) solveSymmetric(n *node, d []float64, tolerance float64) (y, residual []float64, size float64) {
	const mostSteps, mostNumbers = 500, 1 << 24
	symmetric := func(x []float64) []float64 {
		forward := fresh.Image(n.Linear, x)
		if length := kernel.Norm(x); length > 0 {
			size = max(size, kernel.Norm(forward)/length)
		}
		if n.Value != nil { // a Hessian
			return forward
		}
		return fresh.Combine(0.5, forward, 0.5, fresh.Image(n.Adjoint, x))
	}
	if numeric.Finite(n.Lipschitz) && c.mode == Declared {
		size = n.Lipschitz
	}
	y, residual = make([]float64, n.Dim), d
	var directions, images [][]float64
	for range min(n.Dim+2, mostSteps, max(mostNumbers/n.Dim, 8)) {
		if !(kernel.Norm(residual) > tolerance/2) {
			break
		}
		direction := fresh.Times(1/kernel.Norm(residual), residual)
		mapped := symmetric(direction)
		for range 2 { // twice is enough
			for i, earlier := range images {
				along := kernel.Dot(mapped, earlier)
				floats.AddScaled(mapped, -along, earlier)
				floats.AddScaled(direction, -along, directions[i])
			}
		}
		length := kernel.Norm(mapped)
		if !(length > c.unit*size*kernel.Norm(direction)) {
			break // what is left of d is in the null space
		}
		direction, mapped = fresh.Times(1/length, direction), fresh.Times(1/length, mapped)
		directions, images = append(directions, direction), append(images, mapped)
		step := kernel.Dot(residual, mapped)
		y, residual = fresh.Combine(1, y, step, direction), fresh.Combine(1, residual, -step, mapped)
	}
	return y, fresh.Minus(d, symmetric(y)), size
}

// affineLower tries the pair at z + S⁺d/2, where the least ε is attained, and
// those along the part of d outside the range of S.
func (s *search) affineLower() {
	value, dValue := s.evaluate(s.operator, s.z, s.dz)
	y, residual, _ := s.solveSymmetric(s.operator, fresh.Minus(s.v, value), s.dv.plus(dValue).over(s.v)/Caution)
	s.consider(s.at(s.operator, fresh.Combine(1, s.z, 0.5, y)))
	if kernel.Norm(residual) > 0 {
		s.sweep(scaleOf(s.z, nil)/kernel.Norm(residual), func(t float64) pair {
			return s.at(s.operator, fresh.Combine(1, s.z, t, residual))
		})
	}
}

// skewLower refutes every ε unless v = T(z): the pair at z + t·(v − T(z)) breaks
// (4) by t‖v − T(z)‖².
func (c *checker) skewLower(n *node, q query, target float64) evidence {
	value, dValue := c.evaluate(n, q.z, q.dz)
	d := fresh.Minus(q.v, value)
	miss := kernel.Norm(d)
	if !(miss > q.dv.plus(dValue).over(d) && numeric.Finite(miss)) {
		return evidence{pair: c.at(n, q.z)}
	}
	length := max(scaleOf(q.z, nil), 4*target/miss)
	return evidence{epsilon: math.Inf(1), pair: c.at(n, fresh.Combine(1, q.z, length/miss, d)), reason: skewReason}
}
