package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
)

// MirrorProx returns the mirror-prox method (Nemirovski, 2004) in the problem's
// Geometry, whose set Z has B as its normal cone. F is the sum of the evaluated
// terms, and L is the problem's Lipschitz. With g = F(z̃) + μ∇(dw)_z₀(z̃),
//
//	z̃  = argmin over Z of λ⟨F(z₋), z⟩ + λμ·d(z₀→z) + d(z₋→z),
//	z₊ = argmin over Z of λ⟨g, z⟩ + d(z₋→z).
//
// The second line makes q = r − g normal to Z at z₊, so it is ε-normal at z̃ for
// ε = ⟨q, z₊ − z̃⟩, which is (16). The first line's normal at z̃, tested at z₊,
// and the three-point identity (7) give
//
//	d(z₊→z̃) + λε ≤ λ⟨F(z₋) − F(z̃), z₊ − z̃⟩ − d(z̃→z₊),
//
// and then (8) and Young's inequality give (17) with σ = (λL/m)².
//
// Without a Geometry it is [Korpelevich].
func MirrorProx[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("mirror-prox", &err)
	if p.Geometry.Space == nil {
		return newKorpelevich(p, settings)
	}
	setting, f, mirror, err := splitBregman(p)
	if err != nil {
		return nil, err
	}
	s := f.Space
	m := &mirrorProx[V]{mirror: mirror, forward: f.Apply, atPoint: s.New(), atTrial: s.New(), normal: s.New(), gap: s.New()}
	c := Curvature{Lipschitz: p.Lipschitz / p.Geometry.Convexity}
	if m.search, err = NewStepSearch(setting, settings, c, f.Apply); err != nil {
		return nil, err
	}
	return framework.NewInstance(m.search.Setting(), m.step), nil
}

type mirrorProx[V any] struct {
	search  *StepSearch[V]
	mirror  mirror[V]
	forward func(dst, z V)

	atPoint, atTrial V // F(z₋) and λg
	normal, gap      V // λq and z₊ − z̃
}

func (m *mirrorProx[V]) step(out *framework.Step[V], in *framework.State[V]) error {
	m.forward(m.atPoint, in.Point)
	return m.search.Take(out, in, m.attempt)
}

func (m *mirrorProx[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	g, lambda := &m.mirror.geometry, out.Lambda
	s, regularizer := g.Space, m.atTrial
	m.mirror.step(out.Trial, lambda, m.atPoint, in)
	m.forward(m.atTrial, out.Trial)
	if in.Mu != 0 {
		regularizer = m.gap
		g.Gradient(regularizer, in.Anchor, out.Trial)
	}
	s.Combine(m.atTrial, lambda, m.atTrial, lambda*in.Mu, regularizer)
	g.MirrorStep(out.Next, in.Point, m.atTrial)
	if g.Contains == nil || g.Interior { // q is normal at z̃ too, so ε = 0
		return
	}

	g.Gradient(m.normal, out.Next, in.Point)
	s.Combine(m.normal, 1, m.normal, -1, m.atTrial)
	s.Combine(m.gap, 1, out.Next, -1, out.Trial)
	out.Epsilon = max(s.Dot(m.normal, m.gap)/lambda, 0)
}
