package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
)

// MirrorDescent returns mirror descent (Nemirovski and Yudin, 1983) for a smooth
// convex f: the forward-backward step in the problem's Geometry, whose set Z has
// B as its normal cone. The evaluated terms must be gradients, which add up to ∇f, and L is the
// problem's Lipschitz:
//
//	z̃ = z₊ = argmin over Z of λ⟨∇f(z₋), z⟩ + λμ·d(z₀→z) + d(z₋→z).
//
// So r ∈ ∇f(z₋) + B(z̃) + μ∇(dw)_z₀(z̃). ∇f(z₋) is an ε-subgradient at z̃ for
// ε = f(z̃) − f(z₋) − ⟨∇f(z₋), z̃ − z₋⟩, which is (16). That ε is at most
// L‖z̃ − z₋‖²/2, so by (8), (17) holds with σ = λL/m.
//
// Without a Geometry it is [ForwardBackward].
func MirrorDescent[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("mirror descent", &err)
	if _, err := p.Operator(); err != nil {
		return nil, err
	}
	if present(p.Forward) && !isGradient(p.Forward) || present(p.Smooth) && !isGradient(p.Smooth) {
		return nil, inapplicable("the evaluated terms are not the gradient of a function; mirror-prox needs only monotonicity")
	}
	if p.Geometry.Space == nil {
		return newForwardBackward(p, settings)
	}
	setting, f, mirror, err := splitBregman(p)
	if err != nil {
		return nil, err
	}
	m := &mirrorDescent[V]{mirror: mirror, smooth: newSmoothTerm(f, descentError(p))}
	c := Curvature{Smooth: 2 * p.Lipschitz / p.Geometry.Convexity}
	if m.search, err = NewStepSearch(setting, settings, c, f.Apply); err != nil {
		return nil, err
	}
	m.smooth.measured = m.search.Backtracks() || c.unknown()
	return framework.NewInstance(m.search.Setting(), m.step), nil
}

// descentError returns ε = L‖z̃ − z₋‖²/2 as a function, or nil if L is unknown.
func descentError[V any](p operator.Inclusion[V]) func(point, trial V) float64 {
	if p.Lipschitz == 0 {
		return nil
	}
	s := p.Geometry.Space
	step := s.New()
	return func(point, trial V) float64 {
		s.Combine(step, 1, trial, -1, point)
		length := p.Geometry.Norm(step)
		return p.Lipschitz / 2 * length * length
	}
}

type mirrorDescent[V any] struct {
	search *StepSearch[V]
	mirror mirror[V]
	smooth *smoothTerm[V]
}

func (m *mirrorDescent[V]) step(out *framework.Step[V], in *framework.State[V]) error {
	m.smooth.start(in.Point, in.K > 1)
	return m.search.Take(out, in, m.attempt)
}

func (m *mirrorDescent[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	m.mirror.step(out.Trial, out.Lambda, m.smooth.atPoint, in)
	m.mirror.geometry.Space.Copy(out.Next, out.Trial)
	out.Epsilon = m.smooth.epsilon(in.Point, out.Trial)
}
