package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/internal/rounding"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// A Case is a problem with a point to start from and a known solution. Like its
// Problem, it serves one goroutine at a time.
type Case[Z any] struct {
	Problem operator.Problem[Z]
	// Start is z₀. Solution is any z* with 0 ∈ T(z*), accurate to rounding.
	Start, Solution Z
	// Description is shown with a failure.
	Description string
}

// GoString returns the Description, so that a property-based test prints the
// problem's data and not the addresses of its functions.
func (c Case[Z]) GoString() string { return c.Description }

// Run runs an instance on a case in audit mode, against the case's own T, and
// holds every step to the results of Sections 2 and 3. If the instance sets Subgradient,
// it checks that too, and the potential and the rate of the accelerated schedule. A
// [framework.Goal] of the instance is ignored.
//
// In a regularized cycle z* is the solution of (28). Run finds it by Newton's
// method, independently of the instance, in up to 64 dimensions; without it, only
// the bounds in d₀ are checked. A rule whose assumptions fail, or an inclusion
// that no checker decides, is reported as skipped.
//
// The error is a [*Failure] for a broken rule, and otherwise reports a done
// context or arguments that were refused, such as a Solution that is none.
func Run[Z any](ctx context.Context, instance framework.Instance[Z], c Case[Z], settings framework.Settings) (Report, error) {
	return runOnce(ctx, recast.BoxInstance(instance), boxCase(c), settings, nil)
}

func runOnce(
	ctx context.Context, instance framework.Instance[vector], c boxedCase, settings framework.Settings, more extension,
) (Report, error) {
	if instance == nil {
		return Report{}, errors.New("verify: no instance is given")
	}
	l := new(ledger)
	err := func() error {
		defer l.catch()
		known, err := newKnown(c)
		if err != nil {
			return err
		}
		return (&monitor{ledger: l, known: known, more: more}).run(ctx, instance, settings)
	}()
	if err != nil {
		return Report{}, err
	}
	if l.failed() {
		l.report.Failure.Problem = c.Description
	}
	if more != nil {
		return l.close(ruleFinishes, ruleCount)
	}
	return l.close(ruleFinishes, ruleLemma42)
}

// A held is an instance that is held to a T that it did not choose.
type held struct {
	framework.Instance[vector]
	operator operator.Operator[vector]
	// last is the instance's own setting as the engine last read it, and fresh
	// says that the monitor has not seen it.
	last  framework.Setting[vector]
	fresh bool
}

func (h *held) Setting() framework.Setting[vector] {
	h.last, h.fresh = h.Instance.Setting(), true
	setting := h.last
	setting.Operator, setting.Strong, setting.StrongModulus = h.operator, operator.Operator[vector]{}, 0
	return setting
}

// An extension adds the rules of one method to a monitor.
type extension interface {
	step(m *monitor, now *iteration)
	finish(m *monitor, result *framework.Result[vector])
}

// A monitor checks one run.
type monitor struct {
	*ledger
	*known
	more extension
	// strict makes an undecided inclusion a failure.
	strict bool
	// observe, if not nil, sees each step after the theorems.
	observe func(now *iteration)

	settings          framework.Settings
	setting           framework.Setting[vector]
	retuned, unproved bool
	// largestEta is the largest η₀ of the cycles so far.
	largestEta float64
	cycle      cycle
	meter      meter
	minorant   *minorant
	momentum   momentum
	r, work    vector // rₖ, and scratch
	// refused are the z̃ that the engine refused in this step, for an instance with a LargeStep of +Inf.
	refused []vector
}

// run returns an error only for refused arguments or a done context.
func (m *monitor) run(ctx context.Context, instance framework.Instance[vector], settings framework.Settings) error {
	h := &held{Instance: &searcher{Instance: instance, m: m}, operator: m.operator}
	m.begin(h.Setting(), settings)
	for now, err := range framework.Steps(ctx, h, m.Start, m.settings) {
		if now == nil {
			return fmt.Errorf("verify: %w", err)
		}
		m.record = now.Record
		if err != nil {
			m.explain(err)
			return nil
		}
		if now.Result != nil && now.Result.Status == framework.Interrupted {
			return fmt.Errorf("verify: %w", context.Cause(ctx))
		}
		if h.fresh {
			m.adopt(h.last)
			h.fresh, m.retuned = false, now.Step > 1
		}
		if m.step(now); now.Result != nil {
			m.finish(now.Result)
		}
		if m.failed() {
			break
		}
	}
	return nil
}

// begin fills in the defaults that the theorems must know.
func (m *monitor) begin(setting framework.Setting[vector], settings framework.Settings) {
	settings.Audit = true
	settings.Tolerance = cmp.Or(settings.Tolerance, max(1e-6, math.Sqrt(m.space.Roundoff())))
	settings.EpsilonTolerance = cmp.Or(settings.EpsilonTolerance, settings.Tolerance)
	if settings.Schedule == "" && setting.Serves(framework.Warm) == nil {
		settings.Schedule = framework.Warm
	}
	if settings.Schedule == "" && setting.Serves(framework.Accelerated) == nil && !settings.Ergodic {
		settings.Schedule = framework.Accelerated
	}
	settings.Schedule = cmp.Or(settings.Schedule, framework.Plain)
	m.settings, m.schedule, m.record = settings, settings.Schedule, framework.Record{}
	m.r, m.work, m.cycle = m.space.New(), m.space.New(), newCycle(m.space)
	m.report.Runs++
}

func (m *monitor) adopt(setting framework.Setting[vector]) {
	setting.Geometry = setting.Geometry.Completed()
	m.setting, m.meter = setting, meter{gauge: rounding.NewGauge(structure.Of(m.operator), setting.Geometry)}
	m.report.DeclaredSigma = max(m.report.DeclaredSigma, setting.Sigma)
}

func (m *monitor) step(taken *iteration) {
	now := m.measured(taken)
	m.report.Steps++
	for r := ruleUnchanged; r <= ruleDomain; r++ { // the engine's own checks
		m.pass(r, 0)
	}
	switch {
	case now.Inclusion == enlargement.Proved:
		m.pass(ruleInclusion, 0)
	case m.strict:
		m.fail(ruleInclusion, "it is undecided, and a Step.Hint may help: %s%s", m.whyUndecided(now), m.terms())
	default:
		m.skip("no checker decides the inclusion of a step", ruleInclusion)
		m.unproved = true
	}
	if now.K == 1 {
		m.startCycle(now)
	}
	m.theorems(now)
	m.checkSubgradient(now)
	m.checkLargeStep(now)
	if m.more != nil {
		m.more.step(m, now)
	}
	if m.observe != nil {
		m.observe(taken)
	}
}

// whyUndecided asks the checker again, for the grounds that the engine does not keep.
func (m *monitor) whyUndecided(now *iteration) string {
	claim := enlargement.Claim[vector]{
		Point: now.Trial, Value: m.space.New(), Epsilon: now.Epsilon,
		Hint: enlargement.Hint[vector]{Points: []vector{now.Point, now.Next}}, Rounding: m.rounding(now.Allowance, now.Allowance/now.Lambda),
	}
	m.residual(claim.Value, now)
	answer, err := enlargement.Check(m.operator, claim)
	if err != nil {
		return err.Error()
	}
	digits := max(visible.Digits(now.Epsilon, answer.Lower), visible.Digits(now.Epsilon, answer.Upper))
	return fmt.Sprintf("%s; it claims ε = %.*g, and the least ε is in [%.*g, %.*g] for z̃ = %s and r̃ = %s",
		answer.Reason, digits, now.Epsilon, digits, answer.Lower, digits, answer.Upper,
		visible.Vector(coordinates.Of(m.space, claim.Point), -1), visible.Vector(coordinates.Of(m.space, claim.Value), -1))
}

// rounding states errors that are measured in the geometry.
func (m *monitor) rounding(point, value float64) enlargement.Rounding {
	return enlargement.Rounding{Point: point, Value: value, Stiffness: m.meter.recent.Stiffness}
}

func (m *monitor) finish(result *framework.Result[vector]) {
	m.pass(ruleFinishes, 0)
	m.pass(ruleTerms, 0)
	if m.unproved { // one undecided step is enough for the rule not to have passed
		m.outcomes[ruleInclusion].Checks = 0
	}
	if result.Certificate.Ergodic && result.Certificate.Inclusion == enlargement.Proved {
		m.pass(ruleErgodicInclusion, 0)
	}
	if m.more != nil {
		m.more.finish(m, result)
	}
}

// difference returns a − b in the monitor's scratch vector.
func (m *monitor) difference(a, b vector) vector {
	m.space.Combine(m.work, 1, a, -1, b)
	return m.work
}

func (m *monitor) apart(a, b vector) float64 { return space.Norm(m.space, m.difference(a, b)) }

// steepness returns ‖∇w(b) − ∇w(a)‖*.
func (m *monitor) steepness(a, b vector) float64 {
	g := &m.setting.Geometry
	if g.Quadratic { // Proposition A.1(a)
		return g.Norm(m.difference(b, a))
	}
	g.Gradient(m.work, a, b)
	return g.DualNorm(m.work)
}
