package instances

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// Korpelevich returns the extragradient method (Korpelevich, 1976). F is the sum
// of the evaluated terms, and L-Lipschitz. B is a normal cone or, more widely,
// the subdifferential of a function g whose values are known:
//
//	z̃ = J(z₋ − λF(z₋)),  z₊ = (I + λB)⁻¹(z₋ − λ(F(z̃) + μ(z̃ − z₀))).
//
// The second line puts q = r − F(z̃) − μ(z̃ − z₀) in ∂g(z₊). So q is an
// ε-subgradient at z̃ for ε = g(z̃) − g(z₊) + ⟨q, z₊ − z̃⟩, which is (16). The
// first line's subgradient at z̃, tested at z₊, gives
//
//	λε ≤ λ⟨F(z₋) − F(z̃), z₊ − z̃⟩ − ‖z₊ − z̃‖²,
//
// and then Young's inequality gives (17) with σ = (λL)².
func Korpelevich[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("Korpelevich", &err)
	return newKorpelevich(p, settings)
}

func newKorpelevich[V any](p operator.Inclusion[V], settings StepSettings) (framework.Instance[V], error) {
	setting, f, resolvent, err := splitEuclidean(p)
	if err != nil {
		return nil, err
	}
	if present(p.Backward) && p.Backward.Function == nil {
		return nil, inapplicable("the Backward term is not a normal cone or a subdifferential; Tseng's method takes any")
	}
	if !present(f) {
		return newProximalPoint(setting, ProximalSettings{Step: settings.Step})
	}
	s, lipschitz := f.Space, lipschitzOf(f)
	m := &korpelevich[V]{backward: resolvent, forward: f.Apply, atPoint: s.New(), normal: s.New(), gap: s.New()}
	if present(p.Backward) {
		m.value = p.Backward.Function.Value
	}
	if m.stepper, err = newStepper(setting, settings, curvature{lipschitz: lipschitz, unknown: lipschitz == 0}, f.Apply); err != nil {
		return nil, err
	}
	return m, nil
}

type korpelevich[V any] struct {
	stepper[V]
	backward backward[V]
	forward  func(dst, z V)
	value    func(V) float64 // g, or nil if B is absent

	atPoint, normal, gap V       // F(z₋), λq and z₊ − z̃
	force                float64 // ‖F(z₋)‖
}

func (m *korpelevich[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	m.forward(m.atPoint, in.Point)
	m.force = space.Norm(m.backward.space, m.atPoint)
	return m.take(m, out, in)
}

func (m *korpelevich[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	s, lambda := m.backward.space, out.Lambda
	out.Scale = lambda * m.force
	m.backward.step(out.Trial, lambda, m.atPoint, in)
	m.forward(m.normal, out.Trial)
	if in.Mu != 0 {
		s.Combine(m.gap, 1, out.Trial, -1, in.Anchor)
		s.Combine(m.normal, 1, m.normal, in.Mu, m.gap)
	}
	if m.value == nil {
		s.Combine(out.Next, 1, in.Point, -lambda, m.normal)
		return
	}
	s.Combine(m.normal, 1, in.Point, -lambda, m.normal)
	m.backward.resolve(out.Next, lambda, m.normal)
	s.Combine(m.normal, 1, m.normal, -1, out.Next)
	s.Combine(m.gap, 1, out.Next, -1, out.Trial)

	atTrial, atNext := m.value(out.Trial), m.value(out.Next)
	out.Epsilon = max(atTrial-atNext+s.Dot(m.normal, m.gap)/lambda, 0)
	if out.Epsilon > 0 {
		size := space.Norm(s, out.Next) + space.Norm(s, m.gap) + out.Scale
		terms := space.Norm(s, m.normal)/lambda*size + math.Abs(atTrial) + math.Abs(atNext)
		out.Epsilon = lessRounding(out.Epsilon, s.Roundoff()*terms)
	}
}

// lessRounding takes its rounding error off an ε such as ⟨q, z₊ − z̃⟩. That error
// is of the first order, u‖q‖‖z‖, where the rest of (17) is of the second, so near
// a solution it would break (17). The check of (16) allows for it.
func lessRounding(epsilon, rounding float64) float64 {
	return max(epsilon-8*rounding, 0)
}
