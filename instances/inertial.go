package instances

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
)

// Inertial gives inertia α to an instance that has no η, and a quadratic geometry on the whole
// space (Alvarez and Attouch, 2001; Alves and Marcavillaca, 2020). α must be below the
// [InertiaBound] of the instance's σ. For α = 0 it returns the instance itself.
//
// With δ the last move of the iterate z, the inner step starts at w = z + αδ and ends at
// z₊ = w − λv. The engine is shown u = z + cδ, with c = α/(1 − α), which moves by −λv/(1 − α). So
// this is a step of size λ/(1 − α) with the inner step's z̃, r and ε, and that step's (16), for
// any μ. With a = w − z̃, b = z₊ − z̃, δ₊ = αδ − a + b and η = κ‖δ‖²/2, (17) is
//
//	σ′‖a + αcδ‖² + (1 − τ)κ‖δ‖² − ‖b + cδ₊‖² − κ‖δ₊‖² ≥ 2λε/(1 − α).
//
// Inertial finds the least σ′ = 1 − τ, and its κ, for which that follows from the inner (17),
// ‖b‖² + 2λε ≤ σ‖a‖².
//
// Each cycle starts at rest. The η rules out the schedules that move the point. The inner
// instance sees K = 1 at every step, since w is not where its last step ended; if its Retune
// raises σ too far for α, the run fails.
func Inertial[V any](inner framework.Instance[V], alpha float64) (_ framework.Instance[V], err error) {
	defer named("inertia", &err)
	return newInertial(inner, alpha)
}

func newInertial[V any](inner framework.Instance[V], alpha float64) (framework.Instance[V], error) {
	if inner == nil {
		return nil, errors.New("no instance is given")
	}
	if err := checkSetting("α", alpha); err != nil {
		return nil, err
	}
	if alpha == 0 {
		return inner, nil
	}
	m := &inertial[V]{inner: inner, alpha: alpha}
	if err := m.readSetting(); err != nil {
		return nil, err
	}
	s := m.setting.Geometry.Space
	m.zero, m.move, m.nextMove, m.start, m.end = s.New(), s.New(), s.New(), s.New(), s.New()
	m.shiftedTrial, m.candidateNext = s.New(), s.New()
	m.innerAccepts = m.accepts
	return m, nil
}

type inertial[V any] struct {
	promise[V]
	inner                   framework.Instance[V]
	alpha, kappa            float64
	innerSigma, innerLambda float64
	unfit                   error // of the setting that Reset left

	zero, move, nextMove V // 0, δ and δ₊
	start, end           V // w and z₊
	hints                []V

	outer        *framework.State[V]
	in           framework.State[V]
	out          framework.Step[V]
	innerAccepts func(*framework.Step[V]) bool

	candidate                   framework.Step[V]
	shiftedTrial, candidateNext V
}

// readSetting derives the setting from the inner one, at the start and whenever that may have changed.
func (m *inertial[V]) readSetting() error {
	setting := m.inner.Setting()
	if err := setting.Geometry.Check(); err != nil {
		return err
	}
	sigma, kappa, err := inertialConstants(m.alpha, setting.Sigma)
	switch {
	case setting.Tau != 0:
		return inapplicable("the instance has an η of its own; Tseng's method, for one, has none")
	case !setting.Geometry.Quadratic || setting.Geometry.Contains != nil:
		return inapplicable("inertia extrapolates, so it needs a quadratic geometry on the whole space, as Tseng's method has")
	case err != nil:
		return err
	}
	m.innerSigma, m.innerLambda, m.kappa = setting.Sigma, setting.Lambda, kappa
	setting.Sigma, setting.Tau, setting.Lambda = sigma, 1-sigma, setting.Lambda/(1-m.alpha)
	setting.Subgradient, setting.LargeStep = false, 0 // they serve steps that start at the engine's point
	if retune := setting.Retune; retune != nil {
		setting.Retune = func(from, to V) (changed bool, err error) {
			if changed, err = retune(from, to); err != nil || !changed {
				return changed, err
			}
			defer named("inertia, after Retune", &err)
			return true, m.readSetting()
		}
	}
	if reset := setting.Reset; reset != nil {
		setting.Reset = func() {
			reset()
			m.unfit = m.readSetting()
			named("inertia, after Reset", &m.unfit)
		}
	}
	m.setting = setting
	return nil
}

// inertialConstants returns σ′ and κ.
func inertialConstants(alpha, innerSigma float64) (sigma, kappa float64, err error) {
	bound := InertiaBound(innerSigma)
	switch {
	case !(bound > 0):
		return 0, 0, fmt.Errorf("the instance's σ = %v is not in [0, 1)", innerSigma)
	case alpha >= bound:
		return 0, 0, fmt.Errorf("α = %v is too large: for σ = %.4g it must be below %.4g", alpha, innerSigma, bound)
	}
	if sigma, kappa = (inertiaForm{alpha, innerSigma}).constants(); sigma == 1 {
		return 0, 0, fmt.Errorf("α = %v is within rounding of its bound, which for σ = %.4g is %v", alpha, innerSigma, bound)
	}
	return sigma, kappa, nil
}

func (m *inertial[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	if m.unfit != nil {
		return m.unfit
	}
	s := m.setting.Geometry.Space
	if in.K == 1 {
		s.Copy(m.move, m.zero)
	}
	s.Combine(m.start, 1, in.Point, -m.alpha*m.alpha/(1-m.alpha), m.move)
	m.outer, m.in = in, framework.State[V]{Point: m.start, Anchor: in.Anchor, Mu: in.Mu, K: 1, Step: in.Step}
	if in.Accepts != nil {
		m.in.Accepts = m.innerAccepts
	}
	m.out = framework.Step[V]{Trial: out.Trial, Next: m.end, Lambda: m.innerLambda}
	if err := m.inner.Step(&m.out, &m.in); err != nil {
		return err
	}
	if m.out.Eta != 0 || m.out.InitialEta != 0 {
		return errors.New("instances: inertia: the inner step states an η, and its setting has no Tau")
	}
	m.lift(out, &m.out)
	m.move, m.nextMove = m.nextMove, m.move

	// The engine would have added w and z₊, where the inner step may have evaluated a term.
	m.hints = append(append(m.hints[:0], m.out.Hint.Points...), m.start, m.end)
	out.Hint.Points, out.Hint.Parts = m.hints, m.out.Hint.Parts
	return nil
}

// lift gives out the Next and the numbers of the engine's step for an inner one, and sets δ₊.
func (m *inertial[V]) lift(out, step *framework.Step[V]) {
	g, gain := &m.setting.Geometry, 1/(1-m.alpha)
	g.Space.Combine(m.nextMove, 1, step.Next, -1, m.start)
	g.Space.Combine(out.Next, 1, m.outer.Point, gain, m.nextMove)
	g.Space.Combine(m.nextMove, 1, m.nextMove, m.alpha, m.move)
	out.Lambda, out.Epsilon, out.Eta = step.Lambda/(1-m.alpha), step.Epsilon, m.kappa*g.Distance(m.zero, m.nextMove)
	out.Scale = step.Scale * math.Sqrt(gain*gain+m.kappa) // how far an error in z₊ moves the root of (17)'s left side
}

// accepts is the test that the inner step is lent: its own (17), from w. The engine must accept
// the lifted step as well, which only rounding can keep it from.
func (m *inertial[V]) accepts(step *framework.Step[V]) bool {
	g, c := &m.setting.Geometry, &m.candidate
	before := g.Distance(m.start, step.Trial)
	if !(g.Distance(step.Next, step.Trial)+step.Lambda*step.Epsilon <= m.innerSigma*before) {
		// Only the engine knows the rounding. It judges the step moved from w to u, with an η
		// that takes up all that its (17) allows beyond the inner one.
		s, h := g.Space, m.alpha*m.alpha/(1-m.alpha)
		s.Combine(m.shiftedTrial, 1, step.Trial, h, m.move)
		s.Combine(m.candidateNext, 1, step.Next, h, m.move)
		*c = framework.Step[V]{
			Trial: m.shiftedTrial, Next: m.candidateNext, Scale: step.Scale,
			Lambda: step.Lambda / (1 - m.alpha), Epsilon: step.Epsilon * (1 - m.alpha),
			Eta: (m.setting.Sigma-m.innerSigma)*before + (1-m.setting.Tau)*m.outer.Eta,
		}
		if !m.outer.Accepts(c) {
			return false
		}
	}
	*c = framework.Step[V]{Trial: step.Trial, Next: m.candidateNext}
	m.lift(c, step)
	return m.outer.Accepts(c)
}
