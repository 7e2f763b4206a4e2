package instances

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

const (
	roomySteps = 8  // steps in a row that leave room in (17) before L is halved
	mostHalved = 60 // so that the geometry changes finitely often
)

// A constantSearch backtracks for a method whose step is part of its geometry. It
// keeps a guess of L_C, which doubles when the engine's test rejects a step and
// halves when the steps leave room. Each change starts a new cycle.
type constantSearch[Z any] struct {
	promise[Z]
	method framework.Instance[Z]
	assume func(constant float64) // sets the method's steps for an L_C
	move   bregman.Move[Z]

	first, constant, wanted float64
	roomy, halved           int
}

func newConstantSearch[Z, V any](method framework.Instance[Z], c operator.Operator[V], assume func(float64)) *constantSearch[Z] {
	s := &constantSearch[Z]{promise: promise[Z]{method.Setting()}, method: method, assume: assume}
	s.first = 1 / guessStep(bregman.Euclidean(c.Space), c.Apply)
	s.setting.Sigma, s.setting.Reset = searchSigma, s.reset
	s.setting.Retune = func(_, _ Z) (changed bool, err error) {
		if changed = s.wanted != s.constant; changed {
			s.constant, s.roomy = s.wanted, 0
			assume(s.constant)
		}
		return changed, nil
	}
	s.reset()
	return s
}

func (s *constantSearch[Z]) reset() {
	s.constant, s.wanted, s.roomy, s.halved = s.first, s.first, 0, 0
	s.assume(s.first)
}

func (s *constantSearch[Z]) Step(out *framework.Step[Z], in *framework.State[Z]) error {
	if s.wanted != s.constant {
		return framework.ErrRetune
	}
	g := &s.setting.Geometry
	if err := s.method.Step(out, in); err != nil {
		return err
	}
	if !in.Accepts(out) {
		if hasNaN(g.Space, out) {
			return nil // the engine reports it
		}
		if s.wanted = 2 * s.constant; s.wanted > s.first*searchRange {
			return fmt.Errorf("instances: backtracking found no step for constants from %g up to %g: "+
				"the gradient is not Lipschitz here, or a StepSize must be given", s.first, s.constant)
		}
		return framework.ErrRetune
	}

	s.move = bregman.Move[Z]{Point: in.Point, Trial: out.Trial, Next: out.Next, Lambda: out.Lambda}
	lengths := g.Measure(&s.move)
	aboveRounding := math.Sqrt(2*lengths.Before) > clearOfRounding*g.Space.Roundoff()*lengths.Size
	if s.roomy++; !aboveRounding || out.Epsilon > searchSigma*lengths.Before/4 {
		s.roomy = 0
	}
	if s.roomy == roomySteps && s.halved < mostHalved && s.constant*searchRange > s.first && out.Epsilon > 0 {
		s.wanted = s.constant / 2
		s.halved++
	}
	s.roomy %= roomySteps
	return nil
}
