package instances

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// InexactSettings are the parameters of [InexactProximalPoint].
type InexactSettings[V any] struct {
	// StepSize is λ, the least step size. The default is 100/L for an L-Lipschitz T,
	// and otherwise 1.
	StepSize float64
	// Sigma is σ, in (0, 1), the relative error allowed. The default is 0.25.
	Sigma float64
	// Eta is η₀, a budget of absolute error, in units of ‖z‖²/2, that each cycle
	// may spend as well. The default is none. A budget rules out the Halpern and
	// Anderson schedules.
	Eta float64
	// Tau is τ, in (0, 1), for use with Eta: a step may spend τ(1 − τ) of the
	// budget, and passes on (1 − τ)² of it. The default is 0.1.
	Tau float64
	// Solver approximates the z̃ with 0 ∈ λ(T(z̃) + μ(z̃ − z₀)) + z̃ − z₋. It
	// should return as soon as in.Accepts(out); the step is what it leaves in
	// out. The default is conjugate gradients, for an affine T.
	Solver func(out *Approximation[V], in *Subproblem[V]) error
}

// A Subproblem is what an inner solver is given. It is valid during the call,
// and its vectors must not be changed.
type Subproblem[V any] struct {
	Point  V       // z₋
	Anchor V       // z₀
	Mu     float64 // μ
	// K and Step count as in [framework.State]. At Step 1, a solver forgets any
	// earlier run.
	K, Step int
	// Accepts is the engine's test of (17).
	Accepts func(candidate *Approximation[V]) bool
}

// An Approximation is an inner solver's statement that Value ∈ T^[Epsilon](Trial).
// The solver writes into both vectors, whose contents on entry are arbitrary.
type Approximation[V any] struct {
	Trial   V       // z̃
	Value   V       // v, without the regularizer
	Epsilon float64 // ε
	// Lambda is λₖ. It starts as the StepSize of the settings, and may be raised.
	Lambda float64
	// Scale and Hint are those of [framework.Step].
	Scale float64
	Hint  enlargement.Hint[V]
}

// InexactProximalPoint returns the hybrid proximal extragradient method (Solodov
// and Svaiter, 1999). An inner solver finds v ∈ T^[ε](z̃), and
//
//	z₊ = z₋ − λₖ(v + μ(z̃ − z₀)).
//
// So r = v + μ(z̃ − z₀), which is (16). z̃ − z₊ is the residual of the
// subproblem, and (17) is the solver's stopping rule. An exact solution meets it.
func InexactProximalPoint[V any](p operator.Problem[V], settings InexactSettings[V]) (_ framework.Instance[V], err error) {
	defer named("inexact proximal point", &err)
	if err := settings.check(); err != nil {
		return nil, err
	}
	setting, err := euclideanSetting(p)
	if err != nil {
		return nil, err
	}
	t, solver := setting.Operator, settings.Solver
	setting.Sigma, setting.Lambda = cmp.Or(settings.Sigma, 0.25), settings.StepSize
	if settings.Eta > 0 {
		setting.Tau = cmp.Or(settings.Tau, 0.1)
	}
	if solver == nil {
		if !isAffine(t) {
			return nil, inapplicable("T is not affine, so the settings need a Solver")
		}
		solver = newKrylov(t).solve
	}
	if setting.Lambda == 0 {
		setting.Lambda = implicitStep(operator.ModuliOf(t).Lipschitz)
	}
	m := &inexact[V]{promise: promise[V]{setting}, budget: settings.Eta}
	m.inner = newInnerSolver(t.Space, solver, m.complete, func() bool { return m.in.Accepts(m.out) })
	return m, nil
}

func (s InexactSettings[V]) check() error {
	switch {
	case !(s.Sigma >= 0 && s.Sigma < 1):
		return fmt.Errorf("σ = %v is not in (0, 1)", s.Sigma)
	case !(s.Tau >= 0 && s.Tau < 1):
		return fmt.Errorf("τ = %v is not in (0, 1)", s.Tau)
	case s.Tau != 0 && s.Eta == 0:
		return errors.New("a Tau has no effect without an Eta")
	}
	return cmp.Or(checkSetting("StepSize", s.StepSize), checkSetting("Eta", s.Eta))
}

// An innerSolver runs a Solver for an instance.
type innerSolver[V any] struct {
	solver        func(*Approximation[V], *Subproblem[V]) error
	complete      func(*Approximation[V])
	trial, value  V
	approximation Approximation[V]
	subproblem    Subproblem[V]
}

// newInnerSolver takes the instance's two functions: complete makes its step of an
// approximation, and accepted puts that step to the engine.
//
//go:noinline
func newInnerSolver[V any](
	s space.Space[V], solver func(*Approximation[V], *Subproblem[V]) error, complete func(*Approximation[V]), accepted func() bool,
) *innerSolver[V] {
	inner := &innerSolver[V]{solver: solver, complete: complete, trial: s.New(), value: s.New()}
	inner.subproblem.Accepts = func(candidate *Approximation[V]) bool {
		complete(candidate)
		return accepted()
	}
	return inner
}

// run solves a subproblem, and completes the step. The solver finds its two vectors as it left them.
func (s *innerSolver[V]) run(subproblem Subproblem[V], lambda float64) error {
	subproblem.Accepts = s.subproblem.Accepts
	s.subproblem, s.approximation = subproblem, Approximation[V]{Trial: s.trial, Value: s.value, Lambda: lambda}
	if err := s.solver(&s.approximation, &s.subproblem); err != nil {
		return fmt.Errorf("instances: the inner solver: %w", err)
	}
	s.complete(&s.approximation)
	return nil
}

type inexact[V any] struct {
	promise[V]
	inner  *innerSolver[V]
	budget float64
	out    *framework.Step[V]
	in     *framework.State[V]
}

func (m *inexact[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	eta := in.Eta
	if in.K == 1 {
		eta, out.InitialEta = m.budget, m.budget
	}
	out.Eta = (1 - m.setting.Tau) * (1 - m.setting.Tau) * eta

	m.out, m.in = out, in
	return m.inner.run(Subproblem[V]{Point: in.Point, Anchor: in.Anchor, Mu: in.Mu, K: in.K, Step: in.Step}, m.setting.Lambda)
}

// complete makes a step of a, whose vectors may be the solver's own.
func (m *inexact[V]) complete(a *Approximation[V]) {
	s, out, in := m.setting.Operator.Space, m.out, m.in
	out.Lambda, out.Epsilon, out.Scale, out.Hint = a.Lambda, a.Epsilon, a.Scale, a.Hint
	s.Copy(out.Trial, a.Trial)
	if in.Mu == 0 {
		s.Combine(out.Next, 1, in.Point, -a.Lambda, a.Value)
		return
	}
	s.Combine(out.Next, 1, a.Trial, -1, in.Anchor)
	s.Combine(out.Next, in.Mu, out.Next, 1, a.Value)
	s.Combine(out.Next, 1, in.Point, -a.Lambda, out.Next)
}
