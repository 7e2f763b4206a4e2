package framework

import (
	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/internal/checker"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/rounding"
)

// A proof is the inclusion of the certificate that a run would return, with what is
// known of it.
type proof struct {
	target *target
	*statement
	// transported is the slack with which the transportation formula proves an average, or nil.
	transported *slack
	decided     bool
	finding

	average average
}

// An average is storage for the statement of one, which is kept at many steps.
type average struct {
	statement
	slack slack
}

func (a *average) allocate(n int) {
	if a.step == nil {
		a.step = newPlainStep(n)
	}
}

// stateAverage completes the statement of an average, whose step has been filled in.
func (p *proof) stateAverage(last Record, seen *measures, errors *averagedErrors, count int) {
	a := &p.average
	a.against, a.record = p.target.whole, last
	a.Claim = checker.Claim{Point: a.step.Trial, Value: a.step.Value, Epsilon: seen.Epsilon, Rounding: checker.Rounding{
		// Each term of a running mean can add a rounding error to it.
		PointError: errors.largestAllowance * (1 + float64(count)/rounding.Factor),
		ValueError: seen.Rounding, Stiffness: p.target.gauge.Stated,
	}}
	if p.statement, p.transported = &a.statement, nil; errors.proved {
		a.slack, p.transported = errors.slack, &a.slack
		a.slack.final = true
		a.slack.epsilon += 2*a.slack.point*errors.steepest + a.slack.value*errors.path
	}
}

// decide checks the inclusion, once.
func (p *proof) decide() {
	if p.decided {
		return
	}
	p.decided, p.finding = true, p.target.decide(p.statement, checker.Declared)
	if p.verdict == enlargement.Undecided && p.err == nil && p.transported != nil {
		p.finding = finding{verdict: enlargement.Proved, slack: *p.transported}
	}
}

func (p *proof) tighten(room float64) {
	if p.err == nil {
		p.finding = p.target.tighten(p.statement, p.finding, room)
	}
}

// settles reports whether a certificate that is within the tolerances ends the run. It does
// if it is proved with slack that they leave room for; if it breaks a condition; or if it is
// undecided, and not for its rounding.
func (p *proof) settles(seen measures, tolerance, epsilonTolerance float64) bool {
	room := tolerance - seen.Residual
	fits := func() bool {
		return p.verdict == enlargement.Proved && p.doubt(seen.Epsilon) <= room && seen.Epsilon+p.epsilon <= epsilonTolerance
	}
	if p.decide(); !fits() {
		p.tighten(room)
	}
	switch {
	case p.err != nil || fits():
		return true
	case p.verdict == enlargement.Undecided:
		return seen.Rounding <= tolerance
	}
	return false
}

// complete returns the certificate of a decided proof.
func (p *proof) complete(seen measures) Certificate {
	return Certificate{
		Residual: seen.Residual, Epsilon: seen.Epsilon, SpaceResidual: kernel.Norm(p.step.Value), Ergodic: seen.Ergodic,
		Inclusion: p.verdict, Rounding: p.value, PointRounding: p.point, EpsilonRounding: p.epsilon, Detail: p.detail,
	}
}
