package convex

import "github.com/nehpe/nehpe/internal/numeric/kernel"

// diagonalProxAfter returns the DiagonalProx that is f's once change has rewritten the steps
// and the coordinates of the point, or nil if f has none.
//
//go:noinline
func diagonalProxAfter[V any](f *Function[V], change func(gamma, x []float64)) func(dst V, gamma []float64, x V) {
	s, prox := f.Space, f.DiagonalProx
	if prox == nil {
		return nil
	}
	var steps, point []float64
	return func(dst V, gamma []float64, x V) {
		if point == nil {
			steps, point = make([]float64, len(gamma)), make([]float64, len(gamma))
		}
		copy(steps, gamma)
		s.Coordinates(point, x)
		change(steps, point)
		s.SetCoordinates(dst, point)
		prox(dst, steps, dst)
	}
}

// scaling is the change for a·f.
func scaling(a float64) func(gamma, x []float64) {
	return func(gamma, _ []float64) { kernel.Combine(gamma, a, gamma, 0, gamma) }
}

// tilting is the change for f + ⟨c, ·⟩. It asks for the coordinates of c when first used.
func tilting(coordinates func() []float64) func(gamma, x []float64) {
	var c []float64
	return func(gamma, x []float64) {
		if c == nil {
			c = coordinates()
		}
		for i, step := range gamma {
			x[i] -= step * c[i]
		}
	}
}

// curving is the change for f + ½·weight·‖·‖².
func curving(weight float64) func(gamma, x []float64) {
	return func(gamma, x []float64) {
		for i, step := range gamma {
			shrink := 1 / (1 + step*weight)
			gamma[i], x[i] = step*shrink, x[i]*shrink
		}
	}
}

// proxOfBlock is the DiagonalProx of one block of a sum, which without one is a single group.
func proxOfBlock[V any](f *Function[V], dst V, gamma []float64, x V) {
	switch {
	case f.DiagonalProx != nil:
		f.DiagonalProx(dst, gamma, x)
	case len(gamma) > 0:
		f.Prox(dst, gamma[0], x)
	}
}
