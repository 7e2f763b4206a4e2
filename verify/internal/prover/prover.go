// Package prover decides (16) and (17) for a method's recorded steps.
//
// A claim holds on every problem of a class if it is a sum of squares and of multiples of what
// the class says about the pairs that the step saw. Finding the multipliers is a small
// semidefinite program. This is the performance estimation of Drori and Teboulle (2014), and of
// Ryu, Taylor, Bergeling and Giselsson (2020).
package prover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify/internal/draw"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/tape"
)

// mostSearches bounds the time that a method which is neither proved nor refuted can take.
const mostSearches = 8

// A Result is the verdict on a method.
type Result struct {
	Verdict Verdict
	Reason  string
	Cases   []*Case
	// Main is a case with the method's verdict, at the first moduli that have one. Tightest is the
	// case at those moduli that needs the largest σ. Both are nil if no case counts.
	Main, Tightest *Case
}

type prover struct {
	method instances.Method
	// covering are the cases that speak for the narrower ones with the same step: those that are
	// proved, and all once the method is refuted.
	covering []*tape.Recording
	// thorough has the kinds that have had the long runs.
	thorough map[kindOfRun]bool
	refusal  error
	refuted  bool
	searches int
}

// A kindOfRun is a set of terms, with or without μ.
type kindOfRun struct {
	slots       uint
	regularized bool
}

func (p *prover) noteRefusal(err error) {
	if p.refusal == nil {
		p.refusal = err
	}
}

// Prove decides every case that the method takes. The error is that of a done context.
func Prove(ctx context.Context, method instances.Method, moduli []pattern.Moduli, mus []float64) (Result, error) {
	p := &prover{method: method, thorough: map[kindOfRun]bool{}}
	var result Result
	for i, m := range moduli {
		cases := p.settleAll(ctx, m, mus)
		if i == 0 {
			countRefusals(cases)
			cases = append(cases, p.entropic()...)
		}
		if ctx.Err() != nil {
			return Result{}, context.Cause(ctx)
		}
		if result.add(cases); p.refuted {
			break
		}
	}
	switch {
	case result.Main != nil:
		result.Verdict, result.Reason = result.Main.Verdict, result.Main.Reason
	case len(result.Cases) > 0:
		result.Verdict, result.Reason = NotApplicable, result.Cases[0].Reason
	default:
		result.Verdict, result.Reason = NotApplicable, "it takes no problem whose terms only declare moduli, as a method with an inner solver may not: "+
			cmp.Or(needs(method), fmt.Sprint(p.refusal))
	}
	regularized := func(s framework.Schedule) bool {
		return s == framework.Static || s == framework.Dynamic || s == framework.Warm
	}
	if result.Verdict == Proved && slices.Max(mus) > 0 && slices.ContainsFunc(method.Schedules, regularized) &&
		!slices.ContainsFunc(result.Cases, func(c *Case) bool { return c.Mu > 0 }) {
		result.Verdict, result.Reason = Undecided, "it lists a schedule that regularizes, and none of its instances takes μ > 0"
	}
	return result, nil
}

func needs(method instances.Method) string {
	if method.Needs == "" {
		return ""
	}
	return "it needs " + method.Needs
}

// countRefusals keeps a method from being proved by what is left when its constructor fails on
// every problem with some term, as for a step size that is too long.
func countRefusals(cases []*Case) {
	var taken uint
	for _, c := range cases {
		if !c.refused {
			taken |= c.slots
		}
	}
	for _, c := range cases {
		if c.refused && taken != 0 && c.slots&^taken != 0 {
			c.Verdict, c.Aside, c.LeastSigma = Undecided, false, math.Inf(1)
			c.Reason += ", with an error that does not wrap instances.ErrNotApplicable"
			return
		}
	}
}

// add takes the cases of one set of moduli.
func (r *Result) add(cases []*Case) {
	var main, tightest *Case
	for _, c := range cases {
		if c.Aside && c.Verdict == NotApplicable {
			continue
		}
		if main == nil || c.Verdict > main.Verdict {
			main = c
		}
		if tightest == nil || c.LeastSigma > tightest.LeastSigma+indistinct {
			tightest = c
		}
	}
	if main != nil && main.Verdict == Proved {
		main = tightest
	}
	if r.Cases = append(r.Cases, cases...); main != nil && (r.Main == nil || main.Verdict > r.Main.Verdict) {
		r.Main, r.Tightest = main, tightest
	}
}

func (p *prover) settleAll(ctx context.Context, m pattern.Moduli, mus []float64) (cases []*Case) {
	form := draw.Euclidean
	if p.method.Composite != nil {
		form = draw.Composite
	} else if p.method.Constrained != nil {
		form = draw.Constrained
	}
	for _, terms := range pattern.List(form, m) {
		for _, mu := range mus {
			for c, more := (tape.Case{Pattern: terms, Mu: mu}), true; more && ctx.Err() == nil; c.Vanishing = true {
				var result *Case
				if result, more = p.settle(ctx, c); result != nil {
					cases = append(cases, result)
				}
			}
		}
	}
	return cases
}

// entropic returns a case for a method that takes its geometry from the problem.
func (p *prover) entropic() (cases []*Case) {
	defer func() {
		if cause := recover(); cause != nil {
			cases = []*Case{{Terms: onSimplex, Verdict: Undecided, Reason: fmt.Sprintf("its constructor panics: %v", cause), LeastSigma: math.Inf(1)}}
		}
	}()
	drawer := draw.Drawer{Source: new(draw.Tape).Record(rand.New(rand.NewPCG(0, 0))), Corner: draw.Tame}
	for _, problem := range []pattern.Posed{
		pattern.Box(drawer.Inclusion(draw.Shape{Form: draw.Entropic, Forward: draw.Affine}, 3).Problem),
		pattern.Box(drawer.Inclusion(draw.Shape{Form: draw.Entropic, Smooth: draw.Quadratic}, 3).Problem),
		pattern.Box(drawer.Composite(draw.Game(), 3).Problem),
	} {
		instance, err := problem.Instantiate(p.method)
		if err != nil {
			continue
		}
		if reason, unfit := errors.AsType[tape.Unfit](tape.CheckSetting(instance.Setting(), 0)); unfit {
			return []*Case{{Terms: onSimplex, Verdict: NotApplicable, Reason: reason.Error(), Promise: tape.PromiseOf(instance.Setting()), LeastSigma: math.Inf(1)}}
		}
	}
	return nil
}

const onSimplex = "on the simplex, with the entropy as its Geometry"
