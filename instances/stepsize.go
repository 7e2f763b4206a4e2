package instances

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// StepSettings choose the step size λ of a method that evaluates an operator.
// The zero value takes λ from the problem's moduli, and backtracks if there are
// none.
type StepSettings struct {
	// StepSize is a fixed λ, or with Backtrack the first one to try. If no moduli
	// are known, the engine's test is all that says whether it is too long.
	StepSize float64
	// Backtrack halves λ until the engine's test accepts the step, and lets it
	// grow again, even if the moduli are known. That pays where they overstate
	// the curvature that a run meets.
	Backtrack bool
}

const (
	defaultSigma    = 0.81 // of a step chosen from the moduli
	searchSigma     = 0.9  // of a step found by backtracking
	unknownSigma    = 0.99 // of the user's step, where there are no moduli
	searchRange     = 0x1p30
	strongestPull   = 64   // the largest λμ worth trying: beyond it, z̃ hardly changes and rounding grows
	clearOfRounding = 1024 // roundoffs by which a step must move to say anything about curvature
)

// A Curvature gives the σ of a step of size λ, as (λ·Lipschitz)² + λ·Smooth/2. It is unknown if
// one of the two is +Inf, as from [operator.ModuliOf], or if both are 0.
type Curvature struct {
	// Lipschitz is the constant of the terms that a step evaluates twice, and Smooth is 1/β of
	// those that it pays for with an ε.
	Lipschitz, Smooth float64
}

func (c Curvature) unknown() bool { return c == Curvature{} || math.IsInf(c.Lipschitz+c.Smooth, 1) }

func (c Curvature) sigma(lambda float64) float64 {
	return (lambda*c.Lipschitz)*(lambda*c.Lipschitz) + lambda*c.Smooth/2
}

// step is the inverse of sigma.
func (c Curvature) step(sigma float64) float64 {
	return sigma / (c.Smooth/4 + math.Hypot(c.Smooth/4, c.Lipschitz*math.Sqrt(sigma)))
}

// A StepSearch gives each step of a method its λ, as [StepSettings] ask: a fixed one, or the
// first that the engine's test of (17) accepts. It serves one run at a time.
type StepSearch[V any] struct {
	setting       framework.Setting[V]
	searches      bool
	first, lambda float64
	changedAt     int // the step at which λ last changed
	move          bregman.Move[V]
}

// NewStepSearch takes a setting with its Geometry, and chooses its σ and λ. If the curvature is
// unknown it evaluates forward, the terms that the step does, for a first guess.
func NewStepSearch[V any](setting framework.Setting[V], settings StepSettings, c Curvature, forward func(dst, z V)) (*StepSearch[V], error) {
	if err := cmp.Or(checkSetting("StepSize", settings.StepSize), setting.Geometry.Check()); err != nil {
		return nil, err
	}
	unknown := c.unknown()
	setting.Geometry = setting.Geometry.Completed()
	lambda, searches := settings.StepSize, settings.Backtrack || unknown && settings.StepSize == 0
	switch {
	case !(c.Lipschitz >= 0 && c.Smooth >= 0):
		return nil, fmt.Errorf("the curvature %+v is negative or NaN", c)
	case lambda > 0:
	case !unknown:
		lambda = c.step(defaultSigma)
	case forward == nil:
		return nil, errors.New("with no curvature and no StepSize, a first guess needs an operator to evaluate")
	default:
		lambda = guessStep(setting.Geometry, forward)
	}
	switch {
	case searches && unknown:
		setting.Sigma, setting.Lambda = searchSigma, lambda/searchRange
	case searches: // no search goes far below the step that the moduli guarantee
		setting.Sigma, setting.Lambda = searchSigma, min(lambda, c.step(defaultSigma))/8
	case unknown:
		setting.Sigma, setting.Lambda = unknownSigma, lambda
	default:
		setting.Sigma, setting.Lambda = c.sigma(lambda), lambda
	}
	if !(setting.Sigma < 1) {
		return nil, fmt.Errorf("the StepSize %g gives σ = %g; for σ < 1 it must be below %g", lambda, setting.Sigma, c.step(1))
	}
	return &StepSearch[V]{setting: setting, searches: searches, first: lambda, lambda: lambda}, nil
}

// Setting returns the one that was given, with σ and λ.
func (s *StepSearch[V]) Setting() framework.Setting[V] { return s.setting }

// Backtracks reports whether λ is searched for. The step's ε must then need no modulus.
func (s *StepSearch[V]) Backtracks() bool { return s.searches }

// guessStep returns the reciprocal of a difference quotient of forward, which
// scales as a step size must. It returns 1 if it finds no curvature.
func guessStep[V any](g bregman.Geometry[V], forward func(dst, z V)) float64 {
	s := g.Space
	center, near, atCenter, change, direction := s.New(), s.New(), s.New(), s.New(), probe(s)
	if g.Center != nil {
		g.Center(center)
	}
	forward(atCenter, center)
	noise := clearOfRounding * s.Roundoff() * g.DualNorm(atCenter)
	// The probe lengthens until its effect shows beside a large constant term.
	for range 8 {
		s.Combine(change, -1, direction, 0, direction)
		g.MirrorStep(near, center, change)
		forward(change, near)
		s.Combine(change, 1, change, -1, atCenter)
		if rise := g.DualNorm(change); !(rise <= noise) {
			s.Combine(near, 1, near, -1, center)
			if guess := g.Convexity * g.Norm(near) / rise; guess > 0 && numeric.Finite(guess) {
				return guess
			}
			break
		}
		s.Combine(direction, clearOfRounding, direction, 0, direction)
	}
	return 1
}

// Take leaves a step in out. attempt must fill in the step for out.Lambda, and may be called
// again with a smaller one.
func (s *StepSearch[V]) Take(out *framework.Step[V], in *framework.State[V], attempt func(out *framework.Step[V], in *framework.State[V])) error {
	if !s.searches {
		out.Lambda = s.first
		attempt(out, in)
		return nil
	}
	if in.Step <= 1 {
		s.lambda, s.changedAt = s.first, 0
	}
	out.Lambda = s.lambda
	if in.Mu*out.Lambda > strongestPull {
		out.Lambda = max(strongestPull/in.Mu, s.setting.Lambda)
	}
	was, wasChanged := s.lambda, s.changedAt
	for attempt(out, in); !in.Accepts(out); attempt(out, in) {
		// A shorter step may stay where the operator is defined. If none does, the engine reports the NaN.
		if z := s.setting.Geometry.Space; hasNaN(z, out) && (out.Lambda <= s.setting.Lambda || math.IsNaN(z.Dot(out.Trial, out.Trial))) {
			s.lambda, s.changedAt = was, wasChanged
			return nil
		}
		if out.Lambda <= s.setting.Lambda {
			return fmt.Errorf("instances: backtracking from λ = %g found no step down to %g: "+
				"the operator is not Lipschitz here, or the first StepSize to try must be smaller", s.first, out.Lambda)
		}
		out.Lambda = max(out.Lambda/2, s.setting.Lambda)
		s.lambda, s.changedAt = out.Lambda, in.Step
	}
	s.grow(out, in)
	return nil
}

// hasNaN tells a broken operator from a step so long that it overflows.
func hasNaN[V any](s space.Space[V], step *framework.Step[V]) bool {
	return math.IsNaN(s.Dot(step.Trial, step.Trial) + s.Dot(step.Next, step.Next) + step.Epsilon)
}

// grow lengthens the next step if this one left room in (17). A step near the
// rounding floor passes whatever its λ, so it is no ground for a longer one.
func (s *StepSearch[V]) grow(step *framework.Step[V], in *framework.State[V]) {
	// A schedule that moves the point between steps wants one map to accelerate.
	const settling = 20
	if step.Lambda < s.lambda || s.changedAt == in.Step {
		return
	}
	g := &s.setting.Geometry
	s.move = bregman.Move[V]{Point: in.Point, Trial: step.Trial, Next: step.Next, Lambda: step.Lambda}
	lengths := g.Measure(&s.move)
	if !(math.Sqrt(2*lengths.Before) > clearOfRounding*g.Space.Roundoff()*lengths.Size) {
		return
	}
	used := (lengths.After + step.Lambda*step.Epsilon) / (s.setting.Sigma * lengths.Before)
	switch {
	case in.K == 1 && in.Step > settling && in.Step < s.changedAt+settling:
		return
	case used <= 1.0/16:
		s.lambda *= 2
	case used <= 0.7:
		s.lambda *= 1.15
	default:
		return
	}
	s.lambda, s.changedAt = min(s.lambda, s.first*searchRange), in.Step
}
