package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/visible"
)

// force is how far the terms of an inequality must stand above their rounding
// allowance for a check of it to count.
const force = 1000

// A ledger tallies the rules, and keeps the first failure.
type ledger struct {
	report   Report
	outcomes [ruleCount]Outcome
	// schedule and record say where the run is, if there is one.
	schedule framework.Schedule
	record   framework.Record
}

func (l *ledger) failed() bool { return l.report.Failure != nil }

func (l *ledger) pass(r rule, tightness float64) {
	o := &l.outcomes[r]
	o.Checks++
	if tightness > o.Tightness {
		o.Tightness = min(tightness, math.MaxFloat64)
	}
}

func (l *ledger) skip(reason string, skipped ...rule) {
	for _, r := range skipped {
		if o := &l.outcomes[r]; !slices.Contains(o.Skipped, reason) {
			o.Skipped = append(o.Skipped, reason)
		}
	}
}

// fail returns the new failure, for the caller to add to. Only the first is kept.
func (l *ledger) fail(r rule, format string, args ...any) *Failure {
	failure := &Failure{
		Rule: rules[r].name, Statement: rules[r].statement, Detail: fmt.Sprintf(format, args...),
		Schedule: l.schedule, Step: l.record.Step,
	}
	l.outcomes[r].Broken = true
	if !l.failed() {
		l.report.Failure = failure
	}
	return failure
}

// atMost checks left ≤ right, where rounding may explain an excess of slack.
func (l *ledger) atMost(r rule, left, right, slack float64) {
	switch {
	case !(left <= right+slack):
		more, less := visible.Apart(left, right)
		l.fail(r, "%s exceeds %s, beyond the allowance %.3g%s", more, less, slack, l.terms())
	case right > force*slack:
		l.pass(r, left/right)
	default:
		l.skip(atFloor, r)
	}
}

// vanishes checks the error of an identity whose terms have the given size.
func (l *ledger) vanishes(r rule, what string, miss, size, slack float64) {
	switch {
	case !(math.Abs(miss) <= slack):
		digits := visible.Digits(math.Abs(miss), slack)
		l.fail(r, "%s misses by %.*g in terms of size %.6g, beyond the allowance %.*g%s", what, digits, miss, size, digits, slack, l.terms())
	case size > force*slack:
		l.pass(r, math.Abs(miss)/slack)
	default:
		l.skip(atFloor, r)
	}
}

func (l *ledger) terms() string {
	s := &l.record
	if s.Step == 0 {
		return ""
	}
	return fmt.Sprintf("\nk = %d, μ = %.6g, λ = %.6g, ε = %.6g, η₋ = %.6g, η = %.6g, d(z₋→z̃) = %.6g, d(z₊→z̃) = %.6g, ‖r‖* = %.6g",
		s.K, s.Mu, s.Lambda, s.Epsilon, s.PreviousEta, s.Eta, s.Before, s.After, s.Regularized)
}

// close returns the report on the rules in [from, to), and its failure as an error.
func (l *ledger) close(from, to rule) (Report, error) {
	for r := from; r < to; r++ {
		outcome := l.outcomes[r]
		outcome.Rule, outcome.Statement = rules[r].name, rules[r].statement
		l.report.Rules = append(l.report.Rules, outcome)
	}
	if l.failed() {
		return l.report, l.report.Failure
	}
	return l.report, nil
}

// catch is deferred, and turns a panic into a failure.
func (l *ledger) catch() {
	if cause := recover(); cause != nil {
		l.blame(ruleFinishes, panicked(cause))
	}
}

// catchAs is catch, for another rule.
func (l *ledger) catchAs(r rule) {
	if cause := recover(); cause != nil {
		l.blame(r, panicked(cause))
	}
}

func (l *ledger) blame(r rule, detail string) {
	l.record.Step++ // the one under way
	l.fail(r, "%s", detail)
	if l.schedule == "" {
		l.report.Failure.Step = 0
	}
}

// explain records the error that ended a run.
func (l *ledger) explain(err error) {
	violation, ok := errors.AsType[*framework.Violation](err)
	if !ok {
		l.fail(ruleFinishes, "%v", err).cause = err
		return
	}
	broken := ruleOf(violation.Condition)
	if broken == ruleInclusion && l.record.Inclusion == enlargement.Proved { // so it is the certificate's
		broken = ruleErgodicInclusion
	}
	l.record = violation.Record
	terms := ""
	if broken == ruleInclusion {
		terms = l.terms()
	}
	l.fail(broken, "%s%s", violation.Detail, terms).cause = err
}
