package instances

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// A mirror takes the proximal steps of a geometry.
type mirror[V any] struct {
	geometry bregman.Geometry[V]
	score    V
}

// splitBregman splits a problem with a Geometry into the part to evaluate and
// the mirror step, which accounts for B.
func splitBregman[V any](p operator.Inclusion[V]) (setting framework.Setting[V], f operator.Operator[V], m mirror[V], err error) {
	if setting.Operator, err = p.Operator(); err != nil {
		return setting, f, m, err
	}
	g := p.Geometry
	if err = g.Check(); err != nil {
		return setting, f, m, err
	}
	if g.MirrorStep == nil {
		return setting, f, m, inapplicable("the Geometry has no MirrorStep")
	}
	if f, err = evaluatedPart(p); err != nil {
		return setting, f, m, err
	}
	if !present(f) {
		return setting, f, m, inapplicable("there is no Forward or Smooth term")
	}
	setting.Geometry, setting.Regularizes = g.Completed(), true
	return setting, f, mirror[V]{setting.Geometry, g.Space.New()}, checkNormalCone(g, p.Backward)
}

// checkNormalCone tries, at one point, whether b is the normal cone of the
// geometry's set: the normal that a mirror step leaves must be in it.
func checkNormalCone[V any](g bregman.Geometry[V], b operator.Operator[V]) error {
	s := g.Space
	switch {
	case !present(b) && g.Contains != nil:
		return inapplicable("the Geometry confines the points to a set, and no Backward term is its normal cone")
	case !present(b) || b.Resolve == nil:
		return nil
	}
	center, z, normal, v := s.New(), s.New(), s.New(), probe(s)
	if g.Center != nil {
		g.Center(center)
	}
	g.MirrorStep(z, center, v)
	g.Gradient(normal, z, center)
	s.Combine(normal, 1, normal, -1, v)
	s.Combine(v, 1, z, 1, normal)
	tolerance := math.Sqrt(s.Roundoff()) * (1 + space.Norm(s, v))
	b.Resolve(v, 1, v)
	s.Combine(v, 1, v, -1, z)
	if space.Norm(s, v) > tolerance {
		return inapplicable("the Backward term is not the normal cone of the Geometry's set")
	}
	return nil
}

// step sets dst to the minimizer over Z of λ⟨v, z⟩ + λμ·d(z₀→z) + d(z₋→z). Up to
// a constant, that is (1 + λμ)·d(z₋→z) + λ⟨v + μ∇(dw)_z₀(z₋), z⟩.
func (m *mirror[V]) step(dst V, lambda float64, v V, in *framework.State[V]) {
	g, weight := &m.geometry, lambda/(1+lambda*in.Mu)
	if in.Mu == 0 {
		g.Space.Combine(m.score, weight, v, 0, v)
	} else {
		g.Gradient(m.score, in.Anchor, in.Point)
		g.Space.Combine(m.score, weight, v, weight*in.Mu, m.score)
	}
	g.MirrorStep(dst, in.Point, m.score)
}
