package prover

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify/internal/tape"
	"github.com/nehpe/nehpe/verify/internal/witness"
)

// A Verdict is how a case came out. A larger one overrules a smaller.
type Verdict int

// The verdicts.
const (
	Proved Verdict = iota
	NotApplicable
	Undecided
	Refuted
)

// A Case is the verdict on one class of problems, with one μ.
type Case struct {
	Terms   string
	Mu      float64
	Verdict Verdict
	Reason  string
	// Aside says that it does not count against the method if the prover does not apply.
	Aside bool
	tape.Promise
	// LeastSigma is +Inf if no σ is known to serve.
	LeastSigma, Defect float64
	Lemmas             []Lemma
	Counterexample     *witness.Counterexample

	// slots has a bit for each term. refused says that the constructor failed, and not for a lack in the problem.
	slots   uint
	refused bool
	// recording is nil if there is none.
	recording *tape.Recording
	// failures are the claims that were not proved.
	failures []failure
}

type failure struct {
	claim
	steps Steps
	argument
}

// fromStart reports whether the window begins where a run does, so that a problem can replay it.
func (f failure) fromStart() bool { return f.window.Depth == f.window.K-1 }

// settle decides a case with as few earlier steps as will do. It returns nil for one that the
// method refuses, or that an earlier case covers. split says that the Vanishing case is left over.
func (p *prover) settle(ctx context.Context, c tape.Case) (result *Case, split bool) {
	result = &Case{LeastSigma: math.Inf(1)}
	for _, extent := range tape.Extents {
		recording, err := tape.Record(p.method, c, extent)
		switch split = recording.BranchesOnZero; {
		case errors.Is(err, instances.ErrNotApplicable) && errors.Is(err, tape.ErrRefused):
			p.noteRefusal(err)
			return nil, false
		case errors.Is(err, tape.ErrRefused):
			result.Verdict, result.Reason, result.Aside, result.refused = NotApplicable, err.Error(), true, true
			result.Terms, result.Mu, result.slots = c.String(), c.Mu, c.Slots()
			return result, false
		case err == nil && slices.ContainsFunc(p.covering, func(r *tape.Recording) bool { return r.Covers(recording) }):
			if err = recording.Check(false); err == nil {
				return nil, split
			}
		case err == nil:
			result, err = p.proveAndConfirm(ctx, recording)
		}
		deeper := p.judge(ctx, c, result, err)
		if result.Promise = recording.Promise; !deeper {
			break
		}
	}
	if result.Terms, result.Mu, result.slots, result.Aside = c.String(), c.Mu, c.Slots(), c.InvitesSolver(); c.Vanishing {
		result.Terms += "; at a step that finds the function's values to be 0"
	}
	if result.Verdict == Proved || p.refuted && result.recording != nil {
		p.covering = append(p.covering, result.recording)
	}
	return result, split
}

// proveAndConfirm does the two at once, since only the second runs the method's code. Its error
// counts only for a recording that is proved. One case of each kind gets the long runs.
func (p *prover) proveAndConfirm(ctx context.Context, r *tape.Recording) (result *Case, err error) {
	var group sync.WaitGroup
	group.Go(func() { result = p.prove(ctx, r) })
	kind := kindOfRun{r.Slots(), r.Mu > 0}
	err = p.confirm(ctx, r, !p.thorough[kind])
	if group.Wait(); len(result.failures) > 0 {
		return result, nil
	}
	p.thorough[kind] = p.thorough[kind] || err == nil
	return result, err
}

// prove argues every claim about a recording.
func (p *prover) prove(ctx context.Context, r *tape.Recording) *Case {
	result := &Case{Promise: r.Promise, recording: r}
	// The claims are independent, and the method's code has no part in them.
	take := func(claims []claim, steps Steps) {
		arguments := make([]argument, len(claims))
		var group sync.WaitGroup
		for i, c := range claims {
			if arguments[i].sigma = math.Inf(1); ctx.Err() == nil {
				group.Go(func() { arguments[i] = c.argue(r.Sigma) })
			}
		}
		group.Wait()
		for i, a := range arguments {
			result.note(claims[i], steps, a)
		}
	}
	// A window that the last one includes needs no proof of its own, and is tried only to be refuted.
	last, from := r.Windows[len(r.Windows)-1], len(r.Windows)
	if r.Settles {
		from--
	}
	takeStep := func(w *tape.Window, steps Steps) { take(stepClaims(w, r.Promise), steps) }
	for _, w := range r.Windows[:from-1] {
		takeStep(w, Steps{first: w.K})
	}
	if takeStep(last, Steps{from, true}); r.Settles && len(result.failures) > 0 {
		takeStep(r.Windows[from-1], Steps{first: from})
	}
	failed := len(result.failures)
	if take(geometryClaims(r.Geometry), Steps{}); len(result.failures) > failed { // (17) then compares no distances
		result.LeastSigma, result.failures = math.Inf(1), slices.Concat(result.failures[failed:], result.failures[:failed])
	}
	result.Lemmas = gather(result.Lemmas)
	return result
}

func (result *Case) note(c claim, steps Steps, a argument) {
	if c.name == errorConditionName {
		result.LeastSigma = max(result.LeastSigma, a.sigma)
	}
	if a.sigma > max(result.Sigma, 0) {
		result.failures = append(result.failures, failure{c, steps, a})
	}
	for _, lemma := range a.lemmas {
		lemma.Steps = steps
		result.Lemmas = append(result.Lemmas, lemma)
	}
	result.Defect = max(result.Defect, a.defect)
}

// confirm tests what a proof rests on: that the recording is the step, and that the engine takes
// the instance.
func (p *prover) confirm(ctx context.Context, r *tape.Recording, thorough bool) error {
	if err := r.Check(false); err != nil {
		return err
	}
	if err := witness.Ordinary(r.Case).Vet(ctx, p.method); err != nil {
		return tape.Fault(fmt.Sprintf("it fails on an ordinary problem: %v", err))
	}
	if !thorough {
		return nil
	}
	return r.Check(true)
}

// judge gives a result its verdict, and reports whether more of the earlier steps may better it.
func (p *prover) judge(ctx context.Context, c tape.Case, result *Case, err error) (deeper bool) {
	_, unfit := errors.AsType[tape.Unfit](err)
	_, fault := errors.AsType[tape.Fault](err)
	switch {
	case unfit:
		*result = Case{Verdict: NotApplicable, Reason: err.Error(), LeastSigma: math.Inf(1)}
	case fault:
		result.Verdict, result.Reason = Undecided, err.Error()
		p.refute(result, func() *witness.Counterexample { return witness.Ordinary(c).Refute(ctx, p.method) })
	case err != nil:
		result.Verdict, result.Reason = Undecided, err.Error()
		return true
	case len(result.failures) > 0:
		result.Verdict, result.Reason = Undecided, result.failures[0].reason(result.Sigma)
		replayable := slices.DeleteFunc(slices.Clone(result.failures), func(f failure) bool { return !f.fromStart() })
		for _, f := range replayable {
			p.refute(result, func() *witness.Counterexample {
				return witness.Seek(ctx, p.method, witness.Suspicion{
					Window: f.window, Claim: f.worst.at(result.Sigma), Scale: f.worst.perSigma, Units: f.units, OfGeometry: f.steps == Steps{},
				})
			})
			if result.Verdict == Refuted {
				result.Reason = f.reason(result.Sigma)
				break
			}
		}
		// A run begins at its anchor, so a fault in the regularizer may first show at the second step.
		anchored := c.Mu > 0 && len(result.recording.Windows) == 1
		return len(replayable) == 0 || anchored && !p.refuted && p.searches < mostSearches
	}
	return false
}

// refute looks for a counterexample, until the method has one or enough searches have failed.
func (p *prover) refute(result *Case, search func() *witness.Counterexample) {
	if p.refuted || p.searches == mostSearches {
		return
	}
	p.searches++
	if result.Counterexample = search(); result.Counterexample != nil {
		result.Verdict, p.refuted = Refuted, true
	}
}

func (f failure) reason(declared float64) string {
	if math.IsInf(f.sigma, 1) {
		return fmt.Sprintf("no combination of the declared facts gives %s, for %s", f.name, f.steps)
	}
	return fmt.Sprintf("the declared facts show %s only with σ ≥ %.9g, for %s, and it declares %.9g", f.name, f.sigma, f.steps, declared)
}
