package bregman

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/space"
)

// Product returns w(x, y) = w₁(x) + w₂(y) on Z₁ × Z₂. Its seminorm is
// √(‖x‖² + ‖y‖²) in the parts' own seminorms, and likewise its dual, so m is the
// lesser of theirs and M the greater. It has a mirror step if both parts do.
func Product[A, B any](a Geometry[A], b Geometry[B]) (Geometry[space.Pair[A, B]], error) {
	type pair = space.Pair[A, B]
	if err := a.Check(); err != nil {
		return Geometry[pair]{}, fmt.Errorf("%w (the first part of a product)", err)
	}
	if err := b.Check(); err != nil {
		return Geometry[pair]{}, fmt.Errorf("%w (the second part of a product)", err)
	}
	first, second := lift(a, func(z pair) A { return z.First }), lift(b, func(z pair) B { return z.Second })
	return join(space.Product(a.Space, b.Space), []part[pair]{first, second}), nil
}

// Blocks returns the [Product] of any number of geometries over one vector type,
// such as entropies on simplices of different sizes, on [space.Blocks].
func Blocks[V any](geometries ...Geometry[V]) (Geometry[[]V], error) {
	if len(geometries) == 0 {
		return Geometry[[]V]{}, errors.New("bregman: a product needs at least one part")
	}
	lifted, spaces := make([]part[[]V], len(geometries)), make([]space.Space[V], len(geometries))
	for i, g := range geometries {
		if err := g.Check(); err != nil {
			return Geometry[[]V]{}, fmt.Errorf("%w (part %d of a product)", err, i)
		}
		lifted[i], spaces[i] = lift(g, func(z []V) V { return z[i] }), g.Space
	}
	return join(space.Blocks(spaces...), lifted), nil
}

// A part holds the functions of a geometry, made to act on its own block of a
// whole vector. Only contains and mirrorStep may be nil.
type part[V any] struct {
	distance             func(from, to V) float64
	gradient, mirrorStep func(dst, from, v V)
	norm, dualNorm, size func(x V) float64
	contains             func(z V) bool
	center               func(dst V)
	measure              func(step *Move[V]) Lengths
	traits
}

// traits are the fields of a part that do not depend on the vector type.
type traits struct {
	dim                           int
	convexity, smoothness         float64
	quadratic, interior, centered bool                // centered says that the center is the origin
	stiffness                     func(dst []float64) // nil for 1
}

// lift returns g as the part that acts on the block of(z).
//
//go:noinline
func lift[V, P any](g Geometry[P], of func(V) P) part[V] {
	g = g.Completed()
	var move Move[P]
	p := part[V]{
		distance: func(from, to V) float64 { return g.Distance(of(from), of(to)) },
		gradient: func(dst, from, to V) { g.Gradient(of(dst), of(from), of(to)) },
		norm:     func(x V) float64 { return g.Norm(of(x)) },
		dualNorm: func(v V) float64 { return g.DualNorm(of(v)) },
		size:     func(z V) float64 { return g.Size(of(z)) },
		center: func(dst V) {
			if g.Center == nil {
				g.Space.Copy(of(dst), g.Space.New())
			} else {
				g.Center(of(dst))
			}
		},
		measure: func(m *Move[V]) Lengths {
			move.Point, move.Trial, move.Next, move.Lambda, move.Mu = of(m.Point), of(m.Trial), of(m.Next), m.Lambda, m.Mu
			if m.Mu != 0 {
				move.Anchor = of(m.Anchor)
			}
			return g.Measure(&move)
		},
		traits: traits{
			dim: g.Space.Dim(), convexity: g.Convexity, smoothness: g.Smoothness, stiffness: g.Stiffness,
			quadratic: g.Quadratic, interior: g.Interior || g.Contains == nil, centered: g.Center == nil,
		},
	}
	if g.Contains != nil {
		p.contains = func(z V) bool { return g.Contains(of(z)) }
	}
	if g.MirrorStep != nil {
		p.mirrorStep = func(dst, from, v V) { g.MirrorStep(of(dst), of(from), of(v)) }
	}
	return p
}

// join returns the product of the parts, on s.
//
//go:noinline
func join[V any](s space.Space[V], parts []part[V]) Geometry[V] {
	n := len(parts)
	each, lengths := make([]traits, n), make([]func(V) float64, 3*n)
	norms, dualNorms, sizes := lengths[:n], lengths[n:2*n], lengths[2*n:]
	steps, constrained := true, false
	for i := range parts {
		p := &parts[i]
		each[i], norms[i], dualNorms[i], sizes[i] = p.traits, p.norm, p.dualNorm, p.size
		steps, constrained = steps && p.mirrorStep != nil, constrained || p.contains != nil
	}
	whole := joinTraits(each)
	g := Geometry[V]{
		Space: s, Norm: hypot(norms), DualNorm: hypot(dualNorms), Size: hypot(sizes),
		Convexity: whole.convexity, Smoothness: whole.smoothness, Stiffness: whole.stiffness,
		Quadratic: whole.quadratic, Interior: whole.interior,
		Distance: func(from, to V) (sum float64) {
			for i := range parts {
				sum += parts[i].distance(from, to)
			}
			return sum
		},
		Gradient: func(dst, from, to V) {
			for i := range parts {
				parts[i].gradient(dst, from, to)
			}
		},
		Measure: func(m *Move[V]) (sum Lengths) {
			for i := range parts {
				l := parts[i].measure(m)
				sum.Before += l.Before
				sum.After += l.After
				sum.Regularized += l.Regularized * l.Regularized
				sum.Residual += l.Residual * l.Residual
				sum.Size += l.Size * l.Size
			}
			sum.Regularized, sum.Residual, sum.Size = math.Sqrt(sum.Regularized), math.Sqrt(sum.Residual), math.Sqrt(sum.Size)
			return sum
		},
	}
	if steps {
		g.MirrorStep = func(dst, from, v V) {
			for i := range parts {
				parts[i].mirrorStep(dst, from, v)
			}
		}
	}
	if constrained {
		g.Contains = func(z V) bool {
			for i := range parts {
				if contains := parts[i].contains; contains != nil && !contains(z) {
					return false
				}
			}
			return true
		}
	}
	if !whole.centered {
		g.Center = func(dst V) {
			for i := range parts {
				parts[i].center(dst)
			}
		}
	}
	return g
}

// hypot returns the Euclidean norm of several lengths.
//
//go:noinline
func hypot[V any](lengths []func(V) float64) func(V) float64 {
	return func(x V) (norm float64) {
		for _, length := range lengths {
			norm = math.Hypot(norm, length(x))
		}
		return norm
	}
}

//go:noinline
func joinTraits(parts []traits) traits {
	whole := traits{convexity: math.Inf(1), quadratic: true, interior: true, centered: true}
	for _, p := range parts {
		whole.convexity, whole.smoothness = min(whole.convexity, p.convexity), max(whole.smoothness, p.smoothness)
		whole.quadratic, whole.interior, whole.centered = whole.quadratic && p.quadratic, whole.interior && p.interior, whole.centered && p.centered
	}
	whole.stiffness = func(dst []float64) {
		for _, p := range parts {
			if p.stiffness == nil {
				fill(dst[:p.dim], 1)
			} else {
				p.stiffness(dst[:p.dim])
			}
			dst = dst[p.dim:]
		}
	}
	return whole
}
