package main

import (
	"context"
	"math"

	"github.com/nehpe/nehpe/framework"
)

// A problem has been read, and can be solved by one instance after another.
type problem struct {
	// title says what kind of problem it is, and how large.
	title string
	// solve returns an answer with the zero Status if it refuses the problem.
	// An empty instance is the default.
	solve func(ctx context.Context, instance string, settings framework.Settings) answer
}

// An answer is the result of any solver, as the command prints it.
type answer struct {
	framework.Summary
	instance  string
	objective figure
	gap       float64
	// figures belong to the solution, and checks to its certificate.
	figures, checks []figure
	vectors         []vector
	// extra is for the JSON alone.
	extra object
	// audited says that (16) was checked at every step, and proved counts its proofs.
	audited bool
	proved  int
	// advice is for people alone.
	advice   string
	warnings []string
	err      error
}

// A figure is a number with its JSON key and its label for people.
type figure struct {
	key, label string
	value      float64
}

// refusedStatus marks, in a comparison, an instance that did not run.
const refusedStatus = "refused"

// unanswered is the answer of a run that ended before it had a point.
func unanswered(instance string, status framework.Status, err error) answer {
	none := math.NaN()
	return answer{
		Summary: framework.Summary{Status: status, Certificate: framework.Certificate{
			Residual: none, Epsilon: none, Rounding: none, PointRounding: none, EpsilonRounding: none, SpaceResidual: none,
		}},
		instance: instance, objective: objective(none), gap: none, err: err,
		vectors: []vector{{key: "x", namesKey: "names"}},
	}
}

func objective(value float64) figure { return figure{"objective", "objective", value} }

// status maps the engine's endings onto the command's. Those that it lacks all
// mean that the run could go no further, and that nothing is claimed.
func (a *answer) status() string {
	switch a.Status {
	case "":
		return refusedStatus
	case framework.Unproved, framework.BoundTooSmall, framework.Failed:
		return string(framework.Stalled)
	default:
		return string(a.Status)
	}
}

// detail says what the status alone does not.
func (a *answer) detail() string {
	switch {
	case a.err != nil:
		return cause(a.err)
	case a.Status == framework.Unproved:
		return "the tolerances are met, but " + a.Certificate.Detail
	case a.Status == framework.BoundTooSmall:
		return "the static schedule's bound on the solution is too small; try --schedule dynamic"
	}
	return ""
}

func (a *answer) exitCode() int {
	switch a.Status {
	case framework.Solved:
		return exitSolved
	case framework.Violated:
		return exitViolation
	default:
		return exitUnsolved
	}
}

// failed reports whether the run went wrong, or was ended before it began.
func (a *answer) failed() bool {
	return a.Status == framework.Violated || a.Status == framework.Failed || a.Status == framework.Interrupted && a.Steps == 0
}

// leading picks the answer that stands for a comparison and sets its exit code:
// the first violation, else the first that settles the problem, else the one
// with the least gap. The clock has no say, so the choice repeats.
func leading(answers []answer) *answer {
	lead := &answers[0]
	for i := range answers {
		a := &answers[i]
		nearer := a.gap < lead.gap || math.IsNaN(lead.gap) && !math.IsNaN(a.gap)
		if a.rank() > lead.rank() || a.rank() == unsettled && lead.rank() == unsettled && nearer {
			lead = a
		}
	}
	return lead
}

// The ranks of answers.
const (
	refused = iota
	unsettled
	noSolution
	solved
	violated
)

func (a *answer) rank() int {
	switch a.Status {
	case "":
		return refused
	case framework.Infeasible, framework.Unbounded:
		return noSolution
	case framework.Solved:
		return solved
	case framework.Violated:
		return violated
	default:
		return unsettled
	}
}
