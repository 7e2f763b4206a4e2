package operator

import (
	"cmp"
	"errors"
	"math"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// Operator returns the [Sum] of the terms that are present, in the order F, C, B.
func (p Inclusion[V]) Operator() (Operator[V], error) {
	terms, err := termsOf(&p)
	if err != nil {
		return Operator[V]{}, failure("inclusion", err)
	}
	return sum(terms...), nil
}

// AsInclusion checks that the parts fit together, and returns p.
func (p Inclusion[V]) AsInclusion() (Inclusion[V], error) {
	if _, err := termsOf(&p); err != nil {
		return Inclusion[V]{}, failure("inclusion", err)
	}
	return p, nil
}

func termsOf[V any](p *Inclusion[V]) ([]Operator[V], error) {
	var terms []Operator[V]
	names := [...]string{"Forward", "Smooth", "Backward"}
	for i, term := range [...]*Operator[V]{&p.Forward, &p.Smooth, &p.Backward} {
		if absent(term) {
			continue
		}
		terms = append(terms, *term)
		terms[len(terms)-1].shape.Name = cmp.Or(term.shape.Name, names[i])
		if err := checkOn(term, terms[0].Space); err != nil {
			return nil, about(names[i], err)
		}
	}
	if len(terms) == 0 {
		return nil, errors.New("it has none of the terms Forward, Smooth and Backward")
	}
	if p.Geometry.Space != nil {
		if err := space.CheckSame(terms[0].Space, p.Geometry.Space); err != nil {
			return nil, about("Geometry", err)
		}
	}
	return terms, checkModulus("Lipschitz", p.Lipschitz)
}

// Completed checks that the parts fit together, and returns p with [Zero] for
// an absent C or A and the identity for an absent K.
func (p Composite[V, W]) Completed() (Composite[V, W], error) {
	if err := cmp.Or(about("Outer", check(p.Outer)), completeMap(&p)); err != nil {
		return Composite[V, W]{}, failure("composite", err)
	}
	s := p.Map.Domain
	for _, term := range []*Operator[V]{&p.Smooth, &p.Backward} {
		if absent(term) {
			*term = Zero(s)
		}
	}
	err := cmp.Or(
		about("Smooth", checkOn(&p.Smooth, s)), about("Backward", checkOn(&p.Backward, s)),
		about("Outer", checkOn(&p.Outer, p.Map.Range)), checkModulus("Norm", p.Norm),
		about("Geometry", checkGeometry(&p.Geometry, s)), about("DualGeometry", checkGeometry(&p.DualGeometry, p.Map.Range)))
	if err != nil {
		return Composite[V, W]{}, failure("composite", err)
	}
	return p, nil
}

func completeMap[V, W any](p *Composite[V, W]) error {
	if k := p.Map; k.Domain != nil || k.Range != nil || k.Apply != nil || k.Adjoint != nil || p.Outer.Space == nil {
		return about("Map", k.Check())
	}
	identity, same := any(linear.Identity(p.Outer.Space)).(linear.Map[V, W])
	if !same {
		return errors.New("it needs a Map, since its two vector types differ")
	}
	p.Map = identity
	return nil
}

// Operator returns T. It estimates no norm and factors nothing.
func (p Composite[V, W]) Operator() (Operator[space.Pair[V, W]], error) {
	whole, err := p.Completed()
	if err != nil {
		return Operator[space.Pair[V, W]]{}, err
	}
	smooth, first := named("Smooth", whole.Smooth), named("Backward", whole.Backward)
	switch {
	case absent(&p.Backward):
		first = smooth
	case !absent(&p.Smooth):
		first = sum(smooth, first)
	}
	return sum(named("Map", skew(whole.Map, knownNorm(whole.Map))), product(first, named("Outer", invert(p.Outer)))), nil
}

// AsInclusion returns T with [Skew] of K as Forward, C × 0 as Smooth unless C is
// absent, and A × B⁻¹ as Backward. If both geometries are given, their product is its
// Geometry, and without C, Norm is its Lipschitz.
func (p Composite[V, W]) AsInclusion() (split Inclusion[space.Pair[V, W]], err error) {
	whole, err := p.Completed()
	if err != nil {
		return split, err
	}
	if split.Forward, err = Skew(whole.Map); err != nil {
		return split, err
	}
	split.Forward = named("Map", split.Forward)
	if !absent(&p.Smooth) {
		split.Smooth = product(named("Smooth", p.Smooth), Zero(whole.Map.Range))
	}
	split.Backward = product(named("Backward", whole.Backward), named("Outer", invert(p.Outer)))
	if p.Geometry.Space == nil || p.DualGeometry.Space == nil { // a free term is no normal cone
		return split, nil
	}
	if absent(&p.Smooth) {
		split.Lipschitz = p.Norm
	}
	split.Geometry, err = bregman.Product(p.Geometry, p.DualGeometry)
	return split, err
}

// checkGeometry accepts a geometry on s, or an absent one.
func checkGeometry[V any](g *bregman.Geometry[V], s space.Space[V]) error {
	if g.Space == nil && g.Distance == nil && g.MirrorStep == nil {
		return nil
	}
	if err := g.Check(); err != nil {
		return err
	}
	return space.CheckSame(s, g.Space)
}

// knownNorm returns a bound on ‖K‖ that costs nothing, or +Inf.
func knownNorm[V, W any](k linear.Map[V, W]) float64 {
	if k.IsZero {
		return 0
	}
	return cmp.Or(math.Sqrt(max(k.Gram, k.CoGram)), k.Bound, math.Inf(1))
}

// Operator returns (40):
//
//	T(s, y, x) = (∂g(s) − D*x, ∂f(y) − C*x, Ds + Cy − c).
//
// It estimates no norm and factors nothing.
func (p Constrained[S, Y, X]) Operator() (Operator[space.Triple[S, Y, X]], error) {
	blocks, err := blocksOf(&p)
	if err != nil {
		return blocks, failure("constrained", err)
	}
	return sum(coupling(&p, math.Hypot(knownNorm(p.FirstMap), knownNorm(p.SecondMap))), blocks), nil
}

// AsInclusion returns T with its affine part, which is skew, as Forward and
// ∂g × ∂f × 0 as Backward.
func (p Constrained[S, Y, X]) AsInclusion() (Inclusion[space.Triple[S, Y, X]], error) {
	type triple = space.Triple[S, Y, X]
	blocks, err := blocksOf(&p)
	if err != nil {
		return Inclusion[triple]{}, failure("constrained", err)
	}
	first, errFirst := linear.Norm(p.FirstMap)
	second, errSecond := linear.Norm(p.SecondMap)
	if err := cmp.Or(about("FirstMap", errFirst), about("SecondMap", errSecond)); err != nil {
		return Inclusion[triple]{}, failure("constrained", err)
	}
	return Inclusion[triple]{Forward: coupling(&p, math.Hypot(first, second)), Backward: blocks}, nil
}

// blocksOf checks p, and returns ∂g × ∂f × 0.
func blocksOf[S, Y, X any](p *Constrained[S, Y, X]) (Operator[space.Triple[S, Y, X]], error) {
	first, errFirst := subdifferential(p.First)
	second, errSecond := subdifferential(p.Second)
	err := cmp.Or(
		about("First", errFirst), about("FirstMap", p.FirstMap.Check()),
		about("Second", errSecond), about("SecondMap", p.SecondMap.Check()),
		about("First and the domain of FirstMap", space.CheckSame(p.First.Space, p.FirstMap.Domain)),
		about("Second and the domain of SecondMap", space.CheckSame(p.Second.Space, p.SecondMap.Domain)),
		about("the ranges of FirstMap and SecondMap", space.CheckSame(p.FirstMap.Range, p.SecondMap.Range)),
		about("Target", space.CheckFinite(p.FirstMap.Range, p.Target)))
	if err != nil {
		return Operator[space.Triple[S, Y, X]]{}, err
	}
	return product3(named("First", first), named("Second", second), named("the constraint", Zero(p.FirstMap.Range))), nil
}

// coupling returns (s, y, x) ↦ (−D*x, −C*x, Ds + Cy − c).
func coupling[S, Y, X any](p *Constrained[S, Y, X], norm float64) Operator[space.Triple[S, Y, X]] {
	type triple = space.Triple[S, Y, X]
	d, c, multipliers := p.FirstMap, p.SecondMap, p.FirstMap.Range
	target, cy := space.Clone(multipliers, p.Target), multipliers.New()
	t := skewOperator(space.Product3(d.Domain, c.Domain, multipliers), norm, func(dst, z triple) {
		applyBoth(d, dst.Third, z.First, dst.First, z.Third)
		applyBoth(c, cy, z.Second, dst.Second, z.Third)
		negate(d.Domain, dst.First)
		negate(c.Domain, dst.Second)
		multipliers.Combine(dst.Third, 1, dst.Third, 1, cy)
	})
	m := t.Linear
	t.Apply = func(dst, z triple) {
		m.Apply(dst, z)
		multipliers.Combine(dst.Third, 1, dst.Third, -1, target)
	}
	primal := d.Domain.Dim() + c.Domain.Dim()
	t.shape.Links = append(links("FirstMap", d, 0, primal), links("SecondMap", c, d.Domain.Dim(), primal)...)
	return named("the coupling by FirstMap and SecondMap", t)
}
