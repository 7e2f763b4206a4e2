// Package derivative is the chain rule, for the Jacobians of operators and the Hessians of
// functions alike. Each rule returns nil if a derivative that it needs is nil. A map that is
// malformed gives one that is malformed too, for the caller's Check to find.
package derivative

import (
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A Func returns a derivative at a point.
type Func[V any] = func(z V) linear.Map[V, V]

// Of returns d, or else the derivative of an affine operator whose linear part is m.
func Of[V any](d Func[V], m *linear.Map[V, V]) Func[V] {
	if d != nil || m == nil {
		return d
	}
	return Constant(*m)
}

// Constant is the derivative of z ↦ Mz + q.
//
//go:noinline
func Constant[V any](m linear.Map[V, V]) Func[V] {
	return func(V) linear.Map[V, V] { return m }
}

// SelfAdjoint returns the map with the given product, which is its own adjoint.
func SelfAdjoint[V any](s space.Space[V], apply func(dst, x V)) linear.Map[V, V] {
	return linear.Map[V, V]{Domain: s, Range: s, Apply: apply, Adjoint: apply}
}

// Sum is the derivative of F + G.
//
//go:noinline
func Sum[V any](f, g Func[V]) Func[V] {
	if f == nil || g == nil {
		return nil
	}
	return func(z V) linear.Map[V, V] {
		sum, _ := linear.Sum(f(z), g(z))
		return sum
	}
}

// Scale is the derivative of a·F.
//
//go:noinline
func Scale[V any](a float64, f Func[V]) Func[V] {
	if f == nil {
		return nil
	}
	return func(z V) linear.Map[V, V] {
		scaled, _ := linear.Scale(a, f(z))
		return scaled
	}
}

// Translate is the derivative of z ↦ F(z − c).
//
//go:noinline
func Translate[V any](s space.Space[V], f Func[V], c V) Func[V] {
	if f == nil {
		return nil
	}
	return func(z V) linear.Map[V, V] {
		moved := s.New()
		s.Combine(moved, 1, z, -1, c)
		return f(moved)
	}
}

// Compose is the derivative of x ↦ K*F(Kx), for a gradient F. It has no Matrix, which may be
// far larger than that of K.
//
//go:noinline
func Compose[V, W any](f Func[W], k linear.Map[V, W]) Func[V] {
	if f == nil {
		return nil
	}
	return func(x V) linear.Map[V, V] {
		at, inner, outer := k.Range.New(), k.Range.New(), k.Range.New()
		k.Apply(at, x)
		h := f(at)
		if h.Check() != nil {
			return linear.Map[V, V]{}
		}
		return SelfAdjoint(k.Domain, func(dst, v V) {
			k.Apply(inner, v)
			h.Apply(outer, inner)
			k.Adjoint(dst, outer)
		})
	}
}

// Yosida is the derivative of (I − R)/λ, for R the resolvent of λF. It is (I + λJ)⁻¹J, with J
// the derivative of F at Rz, and is factored when first applied.
//
//go:noinline
func Yosida[V any](s space.Space[V], f Func[V], resolve func(dst V, gamma float64, v V), lambda float64) Func[V] {
	if f == nil {
		return nil
	}
	return func(z V) linear.Map[V, V] {
		resolved := s.New()
		resolve(resolved, lambda, z)
		j := f(resolved)
		if j.Check() != nil {
			return linear.Map[V, V]{}
		}
		entries := func() (matrix.Map, error) { return Entries(j) }
		return linear.Map[V, V]{
			Domain: s, Range: s,
			Apply: coordinates.Lift(s, smoothed(entries, lambda, false)), Adjoint: coordinates.Lift(s, smoothed(entries, lambda, true)),
		}
	}
}

// Entries returns the matrix of a derivative.
func Entries[V any](j linear.Map[V, V]) (matrix.Map, error) {
	entries, err := linear.Materialize(j)
	if err != nil {
		return matrix.Map{}, err
	}
	return matrix.From(entries)
}

// smoothed returns a function that replaces x by (I + λJ)⁻¹Jx, or by NaN.
func smoothed(entries func() (matrix.Map, error), lambda float64, transposed bool) func(x []float64) {
	var (
		j       matrix.Map
		err     error
		solver  *shifted.Solver
		product []float64
	)
	return func(x []float64) {
		if solver == nil && err == nil {
			if j, err = entries(); err == nil {
				if transposed {
					j = j.Transpose()
				}
				solver, product = shifted.Monotone(j), make([]float64, len(x))
			}
		}
		if err != nil {
			numeric.FillNaN(x)
			return
		}
		j.Mul(product, x)
		kernel.Combine(x, 1/lambda, product, 0, product)
		solver.Solve(x, 1/lambda)
	}
}
