package framework

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"time"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/space"
)

const (
	defaultTolerance = 1e-6
	defaultMaxSteps  = 1_000_000
	defaultBound     = 100
)

func newRun[V any](instance Instance[V], start V, settings Settings) (*run[V], error) {
	r := &run[V]{began: time.Now(), instance: instance}
	if with, ok := instance.(goaled[V]); ok {
		r.instance, r.goal = with.Instance, with.goal
		if r.goal.Test == nil || r.goal.Every < 0 {
			return nil, errors.New("framework: a goal needs a Test, and an Every that is not negative")
		}
		r.goal.Every = max(r.goal.Every, 1)
	}
	if r.instance == nil {
		return nil, errors.New("framework: no instance is given")
	}
	if err := settings.check(); err != nil {
		return nil, err
	}
	if reset := r.instance.Setting().Reset; reset != nil {
		reset()
	}
	r.settings.Schedule = settings.Schedule
	if err := r.readSetting(); err != nil {
		return nil, err
	}
	if reflect.ValueOf(&start).Elem().IsZero() {
		if start = r.space.New(); r.setting.Geometry.Center != nil {
			r.setting.Geometry.Center(start)
		}
	}
	if err := space.CheckFinite(r.space, start); err != nil {
		return nil, fmt.Errorf("framework: the starting point: %w", err)
	}
	if contains := r.setting.Geometry.Contains; contains != nil && !contains(start) {
		return nil, errors.New("framework: the starting point is not in the set Z of the geometry")
	}
	r.anchor, r.plainAnchor = space.Clone(r.space, start), coordinates.Of(r.space, start)
	r.current.Anchor, r.move.Anchor, r.anchorSize = r.anchor, r.anchor, r.setting.Geometry.Size(r.anchor)
	r.settings = r.withDefaults(settings)
	r.tolerance, r.epsilonTolerance = r.settings.Tolerance, r.settings.EpsilonTolerance

	r.pool = newPool(r.space)
	r.best.displacement, r.scratch = r.space.New(), [2]V{r.space.New(), r.space.New()}
	r.state.Accepts = r.accepts
	if r.settings.Ergodic {
		r.ergodic = newErgodic(r.space)
	}
	r.plan = r.newPlan()
	r.restartAt(r.anchor)
	r.cycle = 1
	return r, nil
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
	if s.Ergodic && (s.Schedule == Halpern || s.Schedule == Anderson) {
		return fmt.Errorf("framework: the %s schedule moves the point between steps, so it has no ergodic triple", s.Schedule)
	}
	return nil
}

func (r *run[V]) withDefaults(s Settings) Settings {
	if s.Schedule == "" {
		s.Schedule = Plain
		if r.setting.Serves(Warm) == nil {
			s.Schedule = Warm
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
func (r *run[V]) readSetting() error {
	setting := r.instance.Setting()
	if err := checkSetting(setting); err != nil {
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
	setting.Geometry = setting.Geometry.Completed()
	target, err := newTarget(&setting)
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

func checkSetting[V any](s Setting[V]) error {
	if err := s.Geometry.Check(); err != nil {
		return err
	}
	if s.Operator.Space == nil {
		return errors.New("it has no Operator")
	}
	if err := space.CheckSame(s.Operator.Space, s.Geometry.Space); err != nil {
		return fmt.Errorf("the spaces of the operator and the geometry: %w", err)
	}
	switch {
	case !(s.Sigma >= 0 && s.Sigma < 1):
		return fmt.Errorf("σ = %v is not in [0, 1)", s.Sigma)
	case !(s.Tau >= 0 && s.Tau < 1):
		return fmt.Errorf("τ = %v is not in [0, 1)", s.Tau)
	case s.Lambda <= 0 || !numeric.Finite(s.Lambda):
		return fmt.Errorf("λ = %v is not positive and finite", s.Lambda)
	case s.StrongModulus < 0 || !numeric.Finite(s.StrongModulus):
		return fmt.Errorf("the modulus %v of S is negative or not finite", s.StrongModulus)
	case s.Strong.Space == nil && s.StrongModulus > 0:
		return errors.New("it has a StrongModulus but no operator Strong")
	}
	return nil
}
