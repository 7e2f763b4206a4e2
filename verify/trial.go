package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

const (
	shortRun   = 24
	longRun    = 160 // enough for most problems to reach the rounding floor
	repeatedAt = 12  // the steps of a run that are repeated
	// A run must come nearer by the factor approach within patientRun steps.
	approach   = 1000
	patientRun = 20_000
	// etaAllowance is the largest η₀/d₀. DR-ADMM's bound reaches 34.
	etaAllowance = 100
	// unreachable is a tolerance that only an exact solution meets.
	unreachable = 1e-300
)

// A trial is the kit's work on one problem.
type trial[Z any] struct {
	kit     *kit
	recipe  recipe
	planted draw.Planted[Z]
	known   *known[Z]
	more    func() extension[Z]
	// first is the first step of the plain run, which gives the problem's scale.
	first framework.Record
}

func newTrial[Z any](k *kit, r recipe, planted draw.Planted[Z]) *trial[Z] {
	return &trial[Z]{kit: k, recipe: r, planted: planted}
}

func (t *trial[Z]) conduct(ctx context.Context) (accepted bool, err error) {
	k, p := t.kit, t.planted
	defer func() {
		if k.failed() {
			k.report.Failure.Problem = p.Description
		}
	}()
	defer k.catch()
	if t.known, err = newKnown(Case[Z]{p.Problem, p.Start, p.Solution, p.Description}); err != nil {
		return false, fmt.Errorf("%w\n%s", err, p.Description)
	}
	before := t.known.fingerprint()
	instance, err := instances.Instantiate(k.method, p.Problem)
	if err != nil {
		if k.refusal == nil {
			k.refusal = err
		}
		return false, nil
	}
	setting := instance.Setting()
	t.checkGeometry(setting)
	for _, schedule := range framework.Schedules() {
		if k.failed() || setting.Serves(schedule) != nil || k.only != "" && schedule != k.only && schedule != framework.Plain {
			continue
		}
		k.served[schedule] = true
		if err := t.exercise(ctx, schedule, setting); ctx.Err() != nil {
			return true, fmt.Errorf("verify: %w", context.Cause(ctx))
		} else if err != nil { // the kit's arguments are sound, so it is the instance's setting
			k.fail(ruleFinishes, "%v", err).cause = err
		}
	}
	if after := t.known.fingerprint(); !slices.Equal(before, after) {
		k.schedule, k.record = "", framework.Record{}
		k.report.Failure = nil // whatever else failed, this is why
		k.fail(ruleUnchanged, "the problem's terms give other values at z₀ after the runs").Diff = cmp.Diff(before, after)
	}
	return true, nil
}

func (t *trial[Z]) checkGeometry(setting framework.Setting[Z]) {
	const triples = 3
	switch err := laws.Geometry(setting.Geometry, uint64(t.recipe.turn), triples); {
	case errors.Is(err, laws.ErrNoPoints):
		t.kit.skip(err.Error(), ruleGeometry)
	case err != nil:
		failure := t.kit.fail(ruleGeometry, "%v", err)
		if broken, ok := errors.AsType[*laws.Broken](err); ok {
			failure.Diff = cmp.Diff(broken.Want, broken.Got)
		}
	default:
		t.kit.pass(ruleGeometry, 0)
	}
}

// exercise makes the runs of one schedule.
func (t *trial[Z]) exercise(ctx context.Context, schedule framework.Schedule, setting framework.Setting[Z]) error {
	settings, k := t.settings(schedule, setting), t.kit
	index := slices.Index(framework.Schedules(), schedule)
	instance, trace, err := t.audit(ctx, settings)
	if err == nil && !k.failed() && (t.recipe.turn+index)%3 == 0 {
		err = t.repeat(ctx, instance, settings, trace)
	}
	if averages := schedule == framework.Plain || schedule == framework.Static; err == nil && !k.failed() && averages && (t.recipe.turn+index)%2 == 0 {
		settings.Ergodic, settings.ErgodicSkip, settings.MaxSteps = true, t.recipe.turn%3, shortRun/2
		_, _, err = t.audit(ctx, settings)
	}
	// Frameworks 2 and 3 are held to their own counts, which are far longer.
	if err == nil && !k.failed() && t.planted.Miss != nil && schedule != framework.Static && schedule != framework.Dynamic {
		err = t.converge(ctx, instance, schedule)
	}
	return err
}

// settings gives Frameworks 2 and 3 a tolerance that they can meet in a short
// run, and the other schedules none.
func (t *trial[Z]) settings(schedule framework.Schedule, setting framework.Setting[Z]) framework.Settings {
	s := framework.Settings{Schedule: schedule, Tolerance: unreachable, MaxSteps: shortRun}
	if schedule == framework.Static || schedule == framework.Dynamic {
		b := boundsAt(setting, max(setting.Geometry.Distance(t.planted.Start, t.planted.Solution), 0), t.first.PreviousEta)
		s.Tolerance = max(t.first.Residual/4, force*force*t.first.Allowance/t.first.Lambda)
		s.EpsilonTolerance = s.Tolerance * math.Sqrt(b.Distance+t.first.Before)
		s.Bound, s.MaxSteps = max(3*b.Radius(), setting.Lambda*s.Tolerance), 3*shortRun
	} else if all := framework.Schedules(); all[t.recipe.turn%len(all)] == schedule {
		s.MaxSteps = longRun
	}
	return s
}

// A mark is what a repeated run must reproduce of a step.
type mark struct {
	Record      framework.Record
	Trial, Next []float64
}

func (t *trial[Z]) mark(now *framework.Iteration[Z]) mark {
	m := mark{now.Record, coordinates(t.known.space, now.Trial), coordinates(t.known.space, now.Next)}
	m.Record.Inclusion = enlargement.Undecided // as it is without an audit
	return m
}

// audit checks a run of a new instance, and returns the instance and its first steps.
func (t *trial[Z]) audit(ctx context.Context, settings framework.Settings) (framework.Instance[Z], []mark, error) {
	instance, err := instances.Instantiate(t.kit.method, t.planted.Problem)
	if err != nil {
		return nil, nil, fmt.Errorf("the constructor refused a problem that it had accepted: %w", err)
	}
	var trace []mark
	m := &monitor[Z]{ledger: &t.kit.ledger, known: t.known, strict: true}
	if t.more != nil {
		m.more = t.more()
	}
	m.observe = func(now *framework.Iteration[Z]) {
		if t.first.Step == 0 {
			t.first = now.Record
		}
		if now.Step <= repeatedAt {
			trace = append(trace, t.mark(now))
		}
		if now.K == 1 && t.planted.Miss != nil {
			t.checkInitialEta(m, now)
		}
	}
	return instance, trace, m.run(ctx, instance, settings)
}

// checkInitialEta keeps an instance from paying for wrong steps with an η₀ of its
// own choosing. A seminorm can hide the distance to z*, so the norm's counts too.
func (t *trial[Z]) checkInitialEta(m *monitor[Z], now *framework.Iteration[Z]) {
	if m.setting.Tau == 0 {
		m.skip("the method has no η", ruleInitialEta)
		return
	}
	c := &m.cycle
	distance := max(c.whole.Distance, c.local.Distance, math.Pow(m.apart(m.Start, m.Solution), 2)/2)
	m.atMost(ruleInitialEta, now.PreviousEta, etaAllowance*distance, 0)
}

// repeat runs the used instance, and then a new one, without an audit.
func (t *trial[Z]) repeat(ctx context.Context, used framework.Instance[Z], settings framework.Settings, trace []mark) error {
	fresh, err := instances.Instantiate(t.kit.method, t.planted.Problem)
	if err != nil {
		return err
	}
	settings.MaxSteps = len(trace)
	for i, instance := range []framework.Instance[Z]{fresh, used} {
		for now, err := range framework.Steps(ctx, instance, t.planted.Start, settings) {
			if now == nil || ctx.Err() != nil {
				return err
			}
			want, got := trace[min(now.Step, len(trace))-1], t.mark(now)
			if want.Record != got.Record || !slices.Equal(want.Trial, got.Trial) || !slices.Equal(want.Next, got.Next) {
				t.kit.record = now.Record
				who := [...]string{"a new instance", "the instance that had run before"}[i]
				t.kit.fail(ruleDeterministic, "%s took another step", who).Diff = cmp.Diff(want, got)
				return nil
			}
		}
		t.kit.pass(ruleDeterministic, 0)
	}
	return nil
}

// converge catches a method whose steps pass only because they are lost in the
// rounding allowance.
func (t *trial[Z]) converge(ctx context.Context, instance framework.Instance[Z], schedule framework.Schedule) error {
	k, initial := t.kit, t.planted.Miss(t.planted.Start)
	goal := framework.Goal[Z]{Test: func(c *framework.Candidate[Z]) (float64, framework.Status) {
		miss := t.planted.Miss(c.Trial)
		if miss <= initial/approach {
			return miss, framework.Solved
		}
		return miss, ""
	}}
	settings := framework.Settings{Schedule: schedule, MaxSteps: patientRun, Observer: func(r framework.Record) { k.record = r }}
	result, err := framework.Solve(ctx, framework.WithGoal(instance, goal), t.planted.Start, settings)
	switch {
	case result.Status == "" || result.Status == framework.Interrupted:
		return err
	case err != nil:
		k.record.Inclusion = enlargement.Undecided
		k.explain(err)
	case result.Status == framework.Solved:
		k.pass(ruleConverges, float64(result.Steps)/patientRun)
	default:
		k.fail(ruleConverges, "the run ended as %s after %d steps, %d of them above the rounding allowance; it started %.3g from the solution, and came within %.3g",
			result.Status, result.Steps, result.Verified, initial, t.planted.Miss(result.Point))
	}
	return nil
}
