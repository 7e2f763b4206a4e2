package linear

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

// The ways in which conjugate gradients can fail on finite data.
var (
	ErrNotConverged = errors.New("linear: conjugate gradients: the iteration limit was reached")
	ErrNotPositive  = errors.New("linear: conjugate gradients: the map is not positive definite")
)

// A ConjugateGradient solves Ax = b for self-adjoint positive definite maps A.
// Make one with [NewConjugateGradient]. It holds scratch space, so Solve
// allocates nothing, and only one goroutine may use it at a time.
type ConjugateGradient[V any] struct {
	// Tolerance ends the iteration when ‖b − Ax‖ ≤ Tolerance·‖b‖. If 0 it is the
	// unit roundoff of the space. The residual is the one that the method
	// updates, which differs from the true one by rounding.
	Tolerance float64
	// MaxIterations limits one Solve. If 0 it is 10·Dim + 100.
	MaxIterations int
	// Stop, if not nil, sees x and the residual b − Ax after each iteration, and
	// ends the Solve by returning true. It must change neither.
	Stop func(x, residual V) bool

	space                      space.Space[V]
	residual, direction, image V
}

// NewConjugateGradient returns a solver for systems on s.
func NewConjugateGradient[V any](s space.Space[V]) *ConjugateGradient[V] {
	if s == nil {
		return &ConjugateGradient[V]{}
	}
	return &ConjugateGradient[V]{space: s, residual: s.New(), direction: s.New(), image: s.New()}
}

// Solve improves x, which must not be b, until the tolerance is met or Stop
// says so. apply sets dst = Av. After [ErrNotConverged] or [ErrNotPositive], x is
// the last iterate.
func (c *ConjugateGradient[V]) Solve(x V, apply func(dst, v V), b V) (iterations int, err error) {
	if err := c.check(x, apply, b); err != nil {
		return 0, fmt.Errorf("linear: conjugate gradients: %w", err)
	}
	s, r, p, ap := c.space, c.residual, c.direction, c.image
	tolerance, limit := c.Tolerance, c.MaxIterations
	if tolerance == 0 {
		tolerance = s.Roundoff()
	}
	if limit == 0 {
		limit = 10*s.Dim() + 100
	}
	apply(ap, x)
	s.Combine(r, 1, b, -1, ap)
	s.Copy(p, r)
	square, size := s.Dot(r, r), space.Norm(s, b)
	if size == 0 {
		size = math.Sqrt(square)
	}
	for ; ; iterations++ {
		switch {
		case !numeric.Finite(square + size):
			return iterations, fmt.Errorf("linear: conjugate gradients: the residual is not finite after %d iterations", iterations)
		case iterations > 0 && c.Stop != nil && c.Stop(x, r), math.Sqrt(square) <= tolerance*size:
			return iterations, nil
		case iterations == limit:
			return iterations, ErrNotConverged
		}
		apply(ap, p)
		curvature := s.Dot(p, ap)
		if !numeric.Finite(curvature) {
			return iterations, fmt.Errorf("linear: conjugate gradients: the map is not finite in iteration %d", iterations+1)
		}
		if curvature <= 0 {
			return iterations, ErrNotPositive
		}
		step, previous := square/curvature, square
		s.Combine(x, 1, x, step, p)
		s.Combine(r, 1, r, -step, ap)
		square = s.Dot(r, r)
		s.Combine(p, 1, r, square/previous, p)
	}
}

func (c *ConjugateGradient[V]) check(x V, apply func(dst, v V), b V) error {
	switch {
	case c.space == nil:
		return errors.New("no space is given")
	case apply == nil:
		return errors.New("no map is given")
	case !(c.Tolerance >= 0) || !numeric.Finite(c.Tolerance):
		return fmt.Errorf("tolerance %v is negative or not finite", c.Tolerance)
	case c.MaxIterations < 0:
		return fmt.Errorf("iteration limit %d is negative", c.MaxIterations)
	}
	if err := c.space.Check(x); err != nil {
		return fmt.Errorf("x: %w", err)
	}
	if err := c.space.Check(b); err != nil {
		return fmt.Errorf("b: %w", err)
	}
	return nil
}
