package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/laws"
)

const (
	shortRun  = 24
	mediumRun = 160 // enough for most problems to reach the rounding floor
	// etaAllowance is the largest η₀/d₀. DR-ADMM's bound reaches 34.
	etaAllowance = 100
	// unreachable is a tolerance that only an exact solution meets.
	unreachable = 1e-300
)

// A trial is the kit's work on one problem.
type trial struct {
	kit     *kit
	recipe  recipe
	planted planted
	known   *known
	// first is the first step of the plain run, which gives the problem's scale.
	first framework.Record
}

// learn works out what can be known of the problem without an instance.
func (t *trial) learn() (err error) {
	if t.known, err = newKnown(t.planted.boxedCase); err != nil {
		return fmt.Errorf("%w\n%s", err, t.planted.Description)
	}
	return nil
}

// build returns a new instance, or the constructor's refusal.
func (t *trial) build() (*tapped, error) {
	instance, err := t.planted.instantiate(t.kit.method)
	if err != nil {
		return nil, err
	}
	return &tapped{Instance: instance}, nil
}

func (t *trial) conduct(ctx context.Context) (accepted bool, err error) {
	k := t.kit
	defer func() {
		if k.failed() {
			k.report.Failure.Problem, k.report.Failure.Condition = t.planted.Description, t.recipe.circumstance()
		}
	}()
	defer k.catch()
	if err := t.learn(); err != nil {
		return false, err
	}
	before := t.known.fingerprint()
	instance, err := t.build()
	if err != nil {
		if k.refusal == nil {
			k.refusal = err
		}
		return false, nil
	}
	switch t.recipe.condition {
	case interleaved:
		t.interleave(ctx)
	case inLongRun:
		err = t.runLong(ctx)
	default:
		err = t.runSchedules(ctx, instance.Setting())
	}
	if ctx.Err() != nil {
		return true, interruption(ctx)
	}
	if err != nil { // the kit's arguments are sound, so it is the instance's setting
		k.fail(ruleFinishes, "%v", err).cause = err
	}
	if after := t.known.fingerprint(); !slices.Equal(before, after) {
		k.schedule, k.record = "", framework.Record{}
		k.report.Failure = nil // whatever else failed, this is why
		k.fail(ruleUnchanged, "the problem's terms give other values at z₀ after the runs").Diff = diff(before, after)
	}
	return true, nil
}

func (t *trial) runSchedules(ctx context.Context, setting framework.Setting[vector]) error {
	k, only := t.kit, t.recipe.only
	t.checkGeometry(setting)
	for _, schedule := range framework.AllSchedules() {
		if k.failed() || setting.Serves(schedule) != nil || only != "" && schedule != only && schedule != framework.Plain {
			continue
		}
		k.served[schedule] = true
		if err := t.exercise(ctx, schedule, setting); err != nil {
			return err
		}
	}
	return nil
}

func (t *trial) checkGeometry(setting framework.Setting[vector]) {
	const triples = 3
	switch err := laws.Geometry(setting.Geometry, uint64(t.recipe.turn), triples); {
	case errors.Is(err, laws.ErrNoPoints):
		t.kit.skip(err.Error(), ruleGeometry)
	case err != nil:
		failure := t.kit.fail(ruleGeometry, "%v", err)
		if broken, ok := errors.AsType[*laws.Broken](err); ok {
			failure.Diff = diff(broken.Want, broken.Got)
		}
	default:
		t.kit.pass(ruleGeometry, 0)
	}
}

// exercise makes the runs of one schedule.
func (t *trial) exercise(ctx context.Context, schedule framework.Schedule, setting framework.Setting[vector]) error {
	settings, k := t.settings(schedule, setting), t.kit
	index := slices.Index(framework.AllSchedules(), schedule)
	instance, trace, err := t.audit(ctx, settings)
	if err == nil && !k.failed() && (t.recipe.turn+index)%3 == 0 {
		err = t.repeat(ctx, instance, settings, trace)
	}
	if averages := schedule == framework.Plain || schedule == framework.Static; err == nil && !k.failed() && averages && (t.recipe.turn+index)%2 == 0 {
		settings.Ergodic, settings.ErgodicSkip, settings.MaxSteps = true, t.recipe.turn%3, shortRun/2
		_, _, err = t.audit(ctx, settings)
	}
	// Frameworks 2 and 3 are held to their own counts, which are far longer. Large
	// problems are spared too: on the simplex, the rates grow worse with the dimension.
	if err == nil && !k.failed() && t.planted.Miss != nil && !t.recipe.large() && schedule != framework.Static && schedule != framework.Dynamic {
		err = t.converge(ctx, instance, schedule)
	}
	return err
}

// settings gives Frameworks 2 and 3 a tolerance that they can meet in a short
// run, and the other schedules none.
func (t *trial) settings(schedule framework.Schedule, setting framework.Setting[vector]) framework.Settings {
	s := framework.Settings{Schedule: schedule, Tolerance: unreachable, MaxSteps: shortRun}
	if schedule == framework.Static || schedule == framework.Dynamic {
		b := boundsAt(setting, max(setting.Geometry.Distance(t.planted.Start, t.planted.Solution), 0), t.first.PreviousEta)
		s.Tolerance = max(t.first.Residual/4, force*force*t.first.Allowance/t.first.Lambda)
		s.EpsilonTolerance = s.Tolerance * math.Sqrt(b.Distance+t.first.Before)
		s.Bound, s.MaxSteps = max(3*b.Radius(), setting.Lambda*s.Tolerance), 3*shortRun
	} else if t.favoured(setting) == schedule && !t.recipe.large() {
		s.MaxSteps = mediumRun
	}
	s.NoRestarts = t.recipe.turn%2 == 1
	return s
}

// favoured returns the schedule whose turn it is for a longer run.
func (t *trial) favoured(setting framework.Setting[vector]) framework.Schedule {
	all := framework.Schedules()
	if setting.Serves(framework.Accelerated) == nil {
		all = framework.AllSchedules()
	}
	return all[t.recipe.turn%len(all)]
}

// audit checks a run of a new instance, and returns the instance and its first steps.
func (t *trial) audit(ctx context.Context, settings framework.Settings) (*tapped, []mark, error) {
	instance, err := t.build()
	if err != nil {
		return nil, nil, fmt.Errorf("the constructor refused a problem that it had accepted: %w", err)
	}
	var trace []mark
	m := &monitor{ledger: &t.kit.ledger, known: t.known, strict: true}
	if t.planted.lemmas != nil && t.kit.isADMM() {
		m.more = t.planted.lemmas()
	}
	m.observe = func(now *iteration) {
		if t.first.Step == 0 {
			t.first = now.Record
		}
		if now.Step <= repeatedAt {
			trace = append(trace, t.mark(now))
		}
		if now.K == 1 && t.planted.Miss != nil {
			t.checkInitialEta(m, now)
		}
		if instance.scale > 0 && t.planted.Miss != nil && t.recipe.condition != inFloat32 {
			t.noteScale(instance.scale, t.naturalScale(m.setting)(now.Point, now.Lambda, now.Mu))
		}
	}
	err = m.run(ctx, instance, settings)
	if instance.moves.count > 0 {
		t.kit.moved = include(t.kit.moved, t.recipe.shape)
	}
	return instance, trace, err
}

// checkInitialEta keeps an instance from paying for wrong steps with an η₀ of its
// own choosing. A seminorm can hide the distance to z*, so the norm's counts too.
func (t *trial) checkInitialEta(m *monitor, now *iteration) {
	if m.setting.Tau == 0 {
		m.skip("the method has no η", ruleInitialEta)
		return
	}
	c := &m.cycle
	distance := max(c.whole.Distance, c.local.Distance, math.Pow(m.apart(m.Start, m.Solution), 2)/2)
	m.atMost(ruleInitialEta, now.PreviousEta, etaAllowance*distance, 0)
}
