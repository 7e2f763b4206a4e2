package instances_test

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"testing"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

var thorough = flag.Int("thorough", 0, "audit every method on every kind of problem, with this many seeds at each scale")

// An ending is what a run came to, whatever its vector type.
type ending struct {
	framework.Summary
	unproved int     // audited steps whose inclusion was not proved
	miss     float64 // distance to the solution, relative to the start's
}

// An exercise runs a method on a planted problem. Its error wraps
// ErrNotApplicable if the method or the schedule does not serve the problem.
type exercise struct {
	name string
	run  func(*testing.T, instances.Method, framework.Settings) (ending, error)
}

func newExercise[Z any, P operator.Problem[Z]](name string, c planted[P, Z]) exercise {
	return exercise{name, func(t *testing.T, method instances.Method, settings framework.Settings) (end ending, err error) {
		instance, err := instances.Instantiate[Z](method, c.problem)
		if err != nil {
			return end, err
		}
		if err := instance.Setting().Serves(settings.Schedule); err != nil {
			return end, errors.Join(instances.ErrNotApplicable, err)
		}
		settings.Observer = func(record framework.Record) {
			if record.Inclusion != enlargement.Proved {
				end.unproved++
			}
		}
		result, err := framework.Solve(t.Context(), instance, c.start, settings)
		if end.Summary = result.Summary; err == nil {
			s := instance.Setting().Operator.Space
			end.miss = apart(s, result.Point, c.solution) / apart(s, c.start, c.solution)
		}
		return end, err
	}}
}

func apart[V any](s space.Space[V], x, y V) float64 {
	difference := s.New()
	s.Combine(difference, 1, x, -1, y)
	return space.Norm(s, difference)
}

func exercises[F constraints.Float](p planter[F]) []exercise {
	return []exercise{
		newExercise("symmetric", p.affine(0)),
		newExercise("nonsymmetric", p.affine(1)),
		newExercise("box", p.inclusion(p.box(p.n), 1)),
		newExercise("ball without moduli", opaque(p.inclusion(p.ball(), 1))),
		newExercise("lasso", p.inclusion(p.norm1(p.n), 0)),
		newExercise("curved", p.curved(p.box(p.n))),
		newExercise("shifted entropy", p.simplex(0.5, 0, true)),
		newExercise("shifted entropy without moduli", p.simplex(0.5, 1, false)),
		newExercise("entropy without moduli", p.insideSimplex()),
		newExercise("two terms", p.composite(false, false)),
		newExercise("three terms", p.composite(false, true)),
		newExercise("two terms and a map", p.composite(true, false)),
		newExercise("three terms and a map", p.composite(true, true)),
		newExercise("constrained", p.constrained()),
	}
}

// eachRun calls check for the runs of method that all allow, and fails the test if
// one of the method's schedules has none. Unless the test is thorough, the
// schedules take turns at the problems, which they begin at first.
func eachRun(t *testing.T, method instances.Method, all []exercise, first int, settings framework.Settings, check func(string, ending)) {
	t.Helper()
	next := first
	for _, settings.Schedule = range method.Schedules {
		runs := 0
		for range all {
			if *thorough == 0 && (runs == 3 || runs == 1 && settings.Schedule == framework.Dynamic) {
				break
			}
			e := all[next%len(all)]
			next++
			label := fmt.Sprintf("%s under %s", e.name, settings.Schedule)
			end, err := e.run(t, method, settings)
			switch {
			case errors.Is(err, instances.ErrNotApplicable):
				continue
			case err != nil:
				t.Errorf("%s: %v", label, err)
			default:
				check(label, end)
			}
			runs++
		}
		if runs == 0 {
			t.Errorf("no problem was run under %s", settings.Schedule)
		}
	}
}

// libraryMethods leaves out what tests and examples register.
var libraryMethods = instances.Methods()

func TestEveryMethodSolvesUnderEverySchedule(t *testing.T) {
	for _, method := range libraryMethods {
		t.Run(method.Name, func(t *testing.T) {
			settings := framework.Settings{Tolerance: 1e-6, Audit: true, MaxSteps: 100_000}
			eachRun(t, method, exercises(newPlanter[float64](1, 1, 1)), 0, settings, func(label string, end ending) {
				if end.Status != framework.Solved || end.unproved > 0 || !(end.miss < 1e-4) {
					t.Errorf("%s: %s after %d steps, %d of them unproved, %.2g from the solution",
						label, end.Status, end.Steps, end.unproved, end.miss)
				}
			})
		})
	}
}

func TestMethodsListTheSchedulesThatTheyServe(t *testing.T) {
	all := exercises(newPlanter[float64](1, 1, 1))
	for _, method := range libraryMethods {
		for _, schedule := range framework.AllSchedules() {
			served := slices.ContainsFunc(all, func(e exercise) bool {
				_, err := e.run(t, method, framework.Settings{Schedule: schedule, MaxSteps: 1})
				return err == nil
			})
			if listed := slices.Contains(method.Schedules, schedule); served != listed {
				t.Errorf("%s under %s: served is %v, listed is %v", method.Name, schedule, served, listed)
			}
		}
	}
}

// With a tolerance that no run can meet, none may end in a violation.
func TestRoundingFloor(t *testing.T) {
	for seed := range uint64(max(*thorough, 1)) {
		for i, scale := range [][2]float64{{1, 1}, {1e-8, 1e-8}, {1e-8, 1e8}, {1e8, 1e-8}, {1e8, 1e8}} {
			t.Run(fmt.Sprintf("seed %d length %g slope %g", seed, scale[0], scale[1]), func(t *testing.T) {
				runToFloor(t, newPlanter[float64](5*seed+uint64(i), scale[0], scale[1]))
				runToFloor(t, newPlanter[float32](5*seed+uint64(i), scale[0], scale[1]))
			})
		}
	}
}

func runToFloor[F constraints.Float](t *testing.T, p planter[F]) {
	all, first := append(exercises(p), newExercise("entropy, on the boundary", p.simplex(0, 0, false))), p.IntN(100)
	for _, method := range libraryMethods {
		t.Run(fmt.Sprintf("%T %s", F(0), method.Name), func(t *testing.T) {
			settings := framework.Settings{Tolerance: 1e-60, MaxSteps: 600, Audit: *thorough > 0}
			eachRun(t, method, all, first, settings, func(label string, end ending) {
				if end.Certificate.Inclusion != enlargement.Proved || settings.Audit && end.unproved > 0 {
					t.Errorf("%s: %s after %d steps, %d unproved, with the certificate %+v", label, end.Status, end.Steps, end.unproved, end.Certificate)
				}
			})
		})
	}
}
