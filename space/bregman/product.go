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
	return parts[pair]{
		lift(a, func(z pair) A { return z.First }),
		lift(b, func(z pair) B { return z.Second }),
	}.join(space.Product(a.Space, b.Space)), nil
}

// Blocks returns the [Product] of any number of geometries over one vector type,
// such as entropies on simplices of different sizes, on [space.Blocks].
func Blocks[V any](geometries ...Geometry[V]) (Geometry[[]V], error) {
	if len(geometries) == 0 {
		return Geometry[[]V]{}, errors.New("bregman: a product needs at least one part")
	}
	lifted, spaces := make(parts[[]V], len(geometries)), make([]space.Space[V], len(geometries))
	for i, g := range geometries {
		if err := g.Check(); err != nil {
			return Geometry[[]V]{}, fmt.Errorf("%w (part %d of a product)", err, i)
		}
		lifted[i], spaces[i] = lift(g, func(z []V) V { return z[i] }), g.Space
	}
	return lifted.join(space.Blocks(spaces...)), nil
}

// A part is a geometry that acts on its own block of a whole vector. It has no
// Space, and of its functions only Contains and MirrorStep may be nil.
type part[V any] struct {
	Geometry[V]
	dim      int
	centered bool // the center is the origin
}

func lift[V, P any](g Geometry[P], of func(V) P) part[V] {
	g = g.Completed()
	var move Move[P]
	p := part[V]{dim: g.Space.Dim(), centered: g.Center == nil, Geometry: Geometry[V]{
		Distance:  func(from, to V) float64 { return g.Distance(of(from), of(to)) },
		Gradient:  func(dst, from, to V) { g.Gradient(of(dst), of(from), of(to)) },
		Norm:      func(x V) float64 { return g.Norm(of(x)) },
		DualNorm:  func(v V) float64 { return g.DualNorm(of(v)) },
		Convexity: g.Convexity, Smoothness: g.Smoothness, Quadratic: g.Quadratic, Interior: g.Interior || g.Contains == nil,
		Center:    func(dst V) { g.Center(of(dst)) },
		Size:      func(z V) float64 { return g.Size(of(z)) },
		Stiffness: g.Stiffness,
		Measure: func(m *Move[V]) Lengths {
			move.Point, move.Trial, move.Next, move.Lambda, move.Mu = of(m.Point), of(m.Trial), of(m.Next), m.Lambda, m.Mu
			if m.Mu != 0 {
				move.Anchor = of(m.Anchor)
			}
			return g.Measure(&move)
		},
	}}
	if g.Contains != nil {
		p.Contains = func(z V) bool { return g.Contains(of(z)) }
	}
	if g.MirrorStep != nil {
		p.MirrorStep = func(dst, from, v V) { g.MirrorStep(of(dst), of(from), of(v)) }
	}
	if g.Center == nil {
		p.Center = func(dst V) { g.Space.Copy(of(dst), g.Space.New()) }
	}
	if g.Stiffness == nil {
		p.Stiffness = func(dst []float64) { fill(dst, 1) }
	}
	return p
}

type parts[V any] []part[V]

func (ps parts[V]) join(s space.Space[V]) Geometry[V] {
	g := Geometry[V]{
		Space: s, Distance: ps.distance, Gradient: ps.gradient,
		Norm:      ps.combined(func(p *part[V], x V) float64 { return p.Norm(x) }),
		DualNorm:  ps.combined(func(p *part[V], v V) float64 { return p.DualNorm(v) }),
		Size:      ps.combined(func(p *part[V], z V) float64 { return p.Size(z) }),
		Convexity: math.Inf(1), Quadratic: true, Interior: true,
		MirrorStep: ps.mirrorStep, Stiffness: ps.stiffness, Measure: ps.measure,
	}
	for _, p := range ps {
		g.Convexity, g.Smoothness = min(g.Convexity, p.Convexity), max(g.Smoothness, p.Smoothness)
		g.Quadratic, g.Interior = g.Quadratic && p.Quadratic, g.Interior && p.Interior
		if p.MirrorStep == nil {
			g.MirrorStep = nil
		}
		if p.Contains != nil {
			g.Contains = ps.contains
		}
		if !p.centered {
			g.Center = ps.center
		}
	}
	return g
}

// combined returns the Euclidean norm of the parts' lengths.
func (ps parts[V]) combined(length func(*part[V], V) float64) func(V) float64 {
	return func(x V) (norm float64) {
		for i := range ps {
			norm = math.Hypot(norm, length(&ps[i], x))
		}
		return norm
	}
}

func (ps parts[V]) distance(from, to V) (sum float64) {
	for i := range ps {
		sum += ps[i].Distance(from, to)
	}
	return sum
}

func (ps parts[V]) gradient(dst, from, to V) {
	for i := range ps {
		ps[i].Gradient(dst, from, to)
	}
}

func (ps parts[V]) mirrorStep(dst, from, v V) {
	for i := range ps {
		ps[i].MirrorStep(dst, from, v)
	}
}

func (ps parts[V]) contains(z V) bool {
	for i := range ps {
		if contains := ps[i].Contains; contains != nil && !contains(z) {
			return false
		}
	}
	return true
}

func (ps parts[V]) center(dst V) {
	for i := range ps {
		ps[i].Center(dst)
	}
}

func (ps parts[V]) stiffness(dst []float64) {
	for i := range ps {
		ps[i].Stiffness(dst[:ps[i].dim])
		dst = dst[ps[i].dim:]
	}
}

func (ps parts[V]) measure(m *Move[V]) (sum Lengths) {
	for i := range ps {
		l := ps[i].Measure(m)
		sum.Before += l.Before
		sum.After += l.After
		sum.Regularized += l.Regularized * l.Regularized
		sum.Residual += l.Residual * l.Residual
		sum.Size += l.Size * l.Size
	}
	sum.Regularized, sum.Residual, sum.Size = math.Sqrt(sum.Regularized), math.Sqrt(sum.Residual), math.Sqrt(sum.Size)
	return sum
}
