package framework

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

const (
	defaultTolerance = 1e-6
	defaultMaxSteps  = 1_000_000
	defaultBound     = 100
)

// begin makes r ready for its first step. A nil start stands for the geometry's center.
func (r *run) begin(d driver, start *vector, settings Settings) error {
	r.began, r.driver = time.Now(), d
	if err := settings.check(); err != nil {
		return err
	}
	d.reset()
	r.settings.Schedule = settings.Schedule
	if err := r.readSetting(); err != nil {
		return err
	}
	r.anchor, r.plainAnchor = r.space.New(), make([]float64, r.space.Dim())
	r.pool = newPool(r.space)
	r.best.displacement, r.scratch = r.space.New(), [2]vector{r.space.New(), r.space.New()}
	return r.startAt(start, settings)
}

// beginAgain is begin for a run that has ended, with the setting and the vectors that it has.
func (r *run) beginAgain(start *vector, settings Settings) error {
	if err := cmp.Or(settings.check(), r.setting.Serves(settings.Schedule)); err != nil {
		return err
	}
	r.progress, r.began, r.floor = progress{}, time.Now(), newFloor(0)
	r.pool, r.current.Result = pool{vectors: r.pool.vectors}, nil
	r.best.found, r.best.pinned = false, false
	return r.startAt(start, settings)
}

func (r *run) startAt(start *vector, settings Settings) error {
	switch center := r.setting.Geometry.Center; {
	case start != nil:
		if err := r.space.Check(*start); err != nil {
			return fmt.Errorf("framework: the starting point: %w", err)
		}
		r.space.Copy(r.anchor, *start)
	case center != nil:
		center(r.anchor)
	default:
		clear(r.plainAnchor)
		r.space.SetCoordinates(r.anchor, r.plainAnchor)
	}
	if r.space.Coordinates(r.plainAnchor, r.anchor); numeric.FirstNotFinite(r.plainAnchor) >= 0 {
		return fmt.Errorf("framework: the starting point: %w", space.CheckFinite(r.space, r.anchor))
	}
	if contains := r.setting.Geometry.Contains; contains != nil && !contains(r.anchor) {
		return errors.New("framework: the starting point is not in the set Z of the geometry")
	}
	r.current.Anchor, r.anchorSize = r.anchor, r.setting.Geometry.Size(r.anchor)
	r.settings = r.withDefaults(settings)
	r.tolerance, r.epsilonTolerance = r.settings.Tolerance, r.settings.EpsilonTolerance
	if r.settings.Ergodic {
		r.ergodic = newErgodic(r.space)
	}
	r.plan = r.newPlan()
	r.restartAt(r.anchor)
	r.cycle = 1
	return nil
}

func (s Settings) check() error {
	for _, field := range []struct {
		name  string
		value float64
	}{
		{"Tolerance", s.Tolerance}, {"EpsilonTolerance", s.EpsilonTolerance}, {"Bound", s.Bound},
		{"ErgodicSkip", float64(s.ErgodicSkip)}, {"MaxSteps", float64(s.MaxSteps)}, {"TimeLimit", s.TimeLimit.Seconds()},
	} {
		if field.value < 0 || !numeric.Finite(field.value) {
			return fmt.Errorf("framework: %s is %v; it must be finite and not negative", field.name, field.value)
		}
	}
	if s.Ergodic && (s.Schedule == Halpern || s.Schedule == Anderson || s.Schedule == Accelerated) {
		return fmt.Errorf("framework: the %s schedule moves the point between steps, so it has no ergodic triple", s.Schedule)
	}
	return nil
}

func (r *run) withDefaults(s Settings) Settings {
	if s.Schedule == "" {
		switch {
		case r.setting.Serves(Warm) == nil:
			s.Schedule = Warm
		case r.setting.Serves(Accelerated) == nil && !s.Ergodic:
			s.Schedule = Accelerated
		default:
			s.Schedule = Plain
		}
	}
	if s.Tolerance == 0 {
		s.Tolerance = max(defaultTolerance, math.Sqrt(r.space.Roundoff()))
	}
	if s.EpsilonTolerance == 0 {
		s.EpsilonTolerance = s.Tolerance
	}
	if s.Bound == 0 {
		s.Bound = defaultBound * max(1, r.anchorSize)
	}
	if s.MaxSteps == 0 {
		s.MaxSteps = defaultMaxSteps
		if s.TimeLimit > 0 {
			s.MaxSteps = math.MaxInt
		}
	}
	return s
}

// readSetting takes the instance's setting, at the start and after a Retune.
func (r *run) readSetting() error {
	setting, terms, err := r.driver.readSetting()
	if err != nil {
		return fmt.Errorf("framework: the instance's setting: %w", err)
	}
	if err := setting.Serves(r.settings.Schedule); err != nil {
		return err
	}
	running := r.space != nil
	if running {
		if err := setting.Geometry.Space.Check(r.anchor); err != nil {
			return fmt.Errorf("framework: Retune changed the shape of the vectors: %w", err)
		}
	}
	target, err := newTarget(&setting, terms)
	if err != nil {
		return fmt.Errorf("framework: the instance's setting: %w", err)
	}
	r.setting, r.space, r.target = setting, setting.Geometry.Space, target
	r.precision, r.floor = target.precision, newFloor(r.steps)
	if running {
		r.anchorSize = setting.Geometry.Size(r.anchor)
	}
	return nil
}

func checkConstants(s *Setting[vector], hasStrong bool) error {
	switch {
	case !(s.Sigma >= 0 && s.Sigma < 1):
		return fmt.Errorf("σ = %v is not in [0, 1)", s.Sigma)
	case !(s.Tau >= 0 && s.Tau < 1):
		return fmt.Errorf("τ = %v is not in [0, 1)", s.Tau)
	case s.Lambda <= 0 || !numeric.Finite(s.Lambda):
		return fmt.Errorf("λ = %v is not positive and finite", s.Lambda)
	case s.StrongModulus < 0 || !numeric.Finite(s.StrongModulus):
		return fmt.Errorf("the modulus %v of S is negative or not finite", s.StrongModulus)
	case s.RetuneEvery < 0:
		return fmt.Errorf("RetuneEvery is %d, which is negative", s.RetuneEvery)
	case !hasStrong && s.StrongModulus > 0:
		return errors.New("it has a StrongModulus but no operator Strong")
	}
	return nil
}
