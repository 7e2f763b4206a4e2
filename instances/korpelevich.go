package instances

import (
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/structure"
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
// bound, with the margins for its rounding that (17) has room for.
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
	s, lipschitz := f.Space, lipschitzOf(f)
	m := &korpelevich[V]{
		backward: resolvent, forward: f.Apply, measured: measuredSum(s, p.Forward, p.Smooth),
		atPoint: s.New(), atTrial: s.New(), target: s.New(), gap: s.New(),
	}
	if present(p.Backward) {
		b := structure.Of(p.Backward)
		m.value = p.Backward.Function.Value
		m.pointOffset, m.valueOffset = b.Offsets(nil)
		m.steepest, m.inverted = b.Steepness()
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
	measured func(dst, z V) float64
	value    func(V) float64 // g, or nil if B is absent
	// The sizes of B's constants and slopes, which decide the rounding of its resolvent.
	pointOffset, valueOffset, steepest, inverted float64

	atPoint, atTrial V       // F(z₋) and F(z̃)
	target, gap      V       // z₊ + λq and z₊ − z̃
	force            float64 // the size of the terms of F(z₋)
}

func (m *korpelevich[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	m.force = m.measured(m.atPoint, in.Point)
	return m.take(m, out, in)
}

func (m *korpelevich[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	s, lambda := m.backward.space, out.Lambda
	out.Scale = lambda * m.force
	m.backward.step(out.Trial, lambda, m.atPoint, in)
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
	m.backward.resolve(out.Next, lambda, m.target)
	m.account(out)
}

// account fills in ε, and completes the Scale.
func (m *korpelevich[V]) account(step *framework.Step[V]) {
	s, lambda := m.backward.space, step.Lambda
	s.Combine(m.gap, 1, step.Next, -1, step.Trial)
	s.Combine(m.atTrial, 1, m.atPoint, -1, m.atTrial)
	gap, reach := space.Norm(s, m.gap), lambda*space.Norm(s, m.atTrial)
	size := space.Norm(s, step.Next) + gap + step.Scale
	step.Epsilon = m.epsilon(step, size)

	// An exact resolvent has ‖z₊ − z̃‖² + 2λε ≤ λ²‖F(z₋) − F(z̃)‖², so any excess is its
	// error. That counts as rounding as far as the steepness of g can explain it.
	excess := math.Sqrt(gap*gap+2*lambda*step.Epsilon) - reach
	if excess > fewRoundings*s.Roundoff()*size {
		step.Scale += min(excess/(fewRoundings*s.Roundoff()), (lambda*m.steepest+m.inverted/lambda)*size)
	}
	// The error of q reaches ε through z₊ − z̃. A margin of this form moves √(2·left)
	// in (17) by a few roundings of the points, which the engine allows.
	step.Epsilon += fewRoundings * s.Roundoff() * ((size+m.pointOffset)/lambda + m.valueOffset) * gap
}

// epsilon takes F(z₋) − F(z̃) from atTrial.
func (m *korpelevich[V]) epsilon(step *framework.Step[V], size float64) float64 {
	s, lambda, change := m.backward.space, step.Lambda, m.atTrial
	s.Combine(change, 1, change, -1/lambda, m.gap) // q − q̃, for the subgradient q̃ at z̃
	// The resolvent of a steep g leaves a far larger error in q and q̃, and the bound
	// can be tight. Young's inequality has λ‖q − q̃‖²/2 to spare: the margin for that
	// is an eighth, which leaves the rest to backtracking.
	bound := max(s.Dot(change, m.gap), 0) + lambda*s.Dot(change, change)/16
	if bound == 0 || m.value(step.Trial) != 0 || m.value(step.Next) != 0 {
		return bound
	}
	s.Combine(m.target, 1/lambda, m.target, -1/lambda, step.Next) // q
	return min(bound, lessRounding(s.Dot(m.target, m.gap), s.Roundoff()*space.Norm(s, m.target)*size))
}

// fewRoundings is a quarter of what the engine allows in (17).
const fewRoundings = 8

// lessRounding takes its rounding error off an ε such as ⟨q, z₊ − z̃⟩. That error
// is of the first order, u‖q‖‖z‖, where the rest of (17) is of the second, so near
// a solution it would break (17). The check of (16) allows for it.
func lessRounding(epsilon, rounding float64) float64 {
	return max(epsilon-fewRoundings*rounding, 0)
}
