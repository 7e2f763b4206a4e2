package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// Korpelevich returns the extragradient method (Korpelevich, 1976). F is the sum
// of the evaluated terms, and L-Lipschitz. B is a normal cone or, more widely,
// the subdifferential of a function g:
//
//	z̃ = J(z₋ − λF(z₋)),  z₊ = (I + λB)⁻¹(z₋ − λ(F(z̃) + μ(z̃ − z₀))).
//
// The second line puts q = r − F(z̃) − μ(z̃ − z₀) in ∂g(z₊). So q is an
// ε-subgradient at z̃ for ε = g(z̃) − g(z₊) + ⟨q, z₊ − z̃⟩, which is (16). The
// first line's subgradient at z̃, tested at z₊, gives
//
//	λε ≤ λ⟨F(z₋) − F(z̃), z₊ − z̃⟩ − ‖z₊ − z̃‖²,
//
// and then Young's inequality gives (17) with σ = (λL)². Values of g cancel to
// noise near a solution, so unless both are 0, as for a set, the step states this
// bound.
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
		return newProximalPoint(setting, ProximalSettings{StepSize: settings.StepSize})
	}
	s := f.Space
	m := &korpelevich[V]{space: s, backward: resolvent, forward: f.Apply, atPoint: s.New(), atTrial: s.New(), target: s.New(), gap: s.New()}
	if present(p.Backward) {
		m.value = p.Backward.Function.Value
	}
	if m.search, err = NewStepSearch(setting, settings, Curvature{Lipschitz: operator.ModuliOf(f).Lipschitz}, f.Apply); err != nil {
		return nil, err
	}
	return framework.NewInstance(m.search.Setting(), m.step), nil
}

type korpelevich[V any] struct {
	space    space.Space[V]
	search   *StepSearch[V]
	backward Resolvent[V]
	forward  func(dst, z V)
	value    func(V) float64 // g, or nil if B is absent

	atPoint, atTrial V // F(z₋) and F(z̃)
	target, gap      V // z₊ + λq and z₊ − z̃
}

func (m *korpelevich[V]) step(out *framework.Step[V], in *framework.State[V]) error {
	m.forward(m.atPoint, in.Point)
	return m.search.Take(out, in, m.attempt)
}

func (m *korpelevich[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	s, lambda := m.space, out.Lambda
	m.backward.Step(out.Trial, lambda, m.atPoint, in)
	m.forward(m.atTrial, out.Trial)
	direction := m.atTrial
	if in.Mu != 0 {
		direction = m.target
		s.Combine(direction, 1, out.Trial, -1, in.Anchor)
		s.Combine(direction, 1, m.atTrial, in.Mu, direction)
	}
	if m.value == nil {
		s.Combine(out.Next, 1, in.Point, -lambda, direction)
		return
	}
	s.Combine(m.target, 1, in.Point, -lambda, direction)
	m.backward.Apply(out.Next, lambda, m.target, nil)
	out.Epsilon = m.epsilon(out)
}

func (m *korpelevich[V]) epsilon(step *framework.Step[V]) float64 {
	s, lambda, change := m.space, step.Lambda, m.atTrial
	s.Combine(m.gap, 1, step.Next, -1, step.Trial)
	s.Combine(change, 1, m.atPoint, -1, m.atTrial)
	s.Combine(change, 1, change, -1/lambda, m.gap) // q − q̃, for the subgradient q̃ at z̃
	bound := max(s.Dot(change, m.gap), 0)
	if bound == 0 || m.value(step.Trial) != 0 || m.value(step.Next) != 0 {
		return bound
	}
	s.Combine(m.target, 1/lambda, m.target, -1/lambda, step.Next) // q
	return min(bound, max(s.Dot(m.target, m.gap), 0))
}
