package instances_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// eachApplicable calls f with an instance of every method of the library for p.
func eachApplicable[Z any](t *testing.T, p operator.Problem[Z], f func(*testing.T, instances.Method, framework.Instance[Z])) {
	t.Helper()
	for _, method := range libraryMethods {
		instance, err := instances.Instantiate(method, p)
		if errors.Is(err, instances.ErrNotApplicable) {
			continue
		}
		t.Run(method.Name, func(t *testing.T) { f(t, method, built(instance, err)) })
	}
}

// A fuse makes operators return NaN from their third call after it is lit.
type fuse struct {
	lit   bool
	calls int
}

func (f *fuse) burn(dst reals) {
	if f.lit {
		f.calls++
	}
	if f.calls >= 3 {
		dst[0] = math.NaN()
	}
}

func (f *fuse) wrap(t operator.Operator[reals]) operator.Operator[reals] {
	apply, resolve := t.Apply, t.Resolve
	if apply != nil {
		t.Apply = func(dst, z reals) { apply(dst, z); f.burn(dst) }
	}
	if resolve != nil {
		t.Resolve = func(dst reals, gamma float64, v reals) { resolve(dst, gamma, v); f.burn(dst) }
	}
	return t
}

func reportsNaN[Z any](t *testing.T, f *fuse, p operator.Problem[Z], start Z) {
	eachApplicable(t, p, func(t *testing.T, _ instances.Method, instance framework.Instance[Z]) {
		*f = fuse{lit: true}
		defer func() { *f = fuse{} }()
		result, err := framework.Solve(t.Context(), instance, start, framework.Settings{Schedule: framework.Plain, Tolerance: 1e-14})
		violation, ok := errors.AsType[*framework.Violation](err)
		if !ok || result.Status != framework.Violated || violation.Condition != framework.Finite ||
			violation.Step != result.Steps+1 || violation.Step > 3 {
			t.Errorf("%s after %d steps: %v", result.Status, result.Steps, err)
		}
	})
}

func TestANaNAtTheThirdCallIsAnErrorThatNamesTheStep(t *testing.T) {
	p, f := newPlanter[float64](1, 1, 1), new(fuse)
	for name, c := range map[string]inclusionOf[float64]{
		"affine": p.affine(0), "box": p.inclusion(p.box(p.n), 0), "backtracking": p.curved(p.box(p.n)),
		"entropy": p.simplex(0.5, 0, false),
	} {
		c.problem.Forward, c.problem.Smooth = f.wrap(c.problem.Forward), f.wrap(c.problem.Smooth)
		t.Run(name, func(t *testing.T) { reportsNaN(t, f, c.problem, c.start) })
	}
	c := p.composite(false, false)
	c.problem.Smooth = f.wrap(c.problem.Smooth)
	t.Run("composite", func(t *testing.T) { reportsNaN(t, f, c.problem, c.start) })
}

// A step of 1 on z/2 − (1, 1) is the map z ↦ z/2 + (1, 1), whose moves are parallel.
func TestAndersonOnARankDeficientHistory(t *testing.T) {
	half := built(linear.Diagonal(reals{0.5, 0.5}))
	p := operator.Inclusion[reals]{Smooth: built(operator.Affine(half, reals{-1, -1}))}
	instance := built(instances.ForwardBackward(p, instances.StepSettings{StepSize: 1}))
	for _, start := range []reals{{0, 0}, {7, -3}, {2, 2}} {
		for _, tolerance := range []float64{1e-12, 1e-60} {
			result, err := framework.Solve(t.Context(), instance, start, framework.Settings{Schedule: framework.Anderson, Tolerance: tolerance})
			if err != nil || !near(result.Point, reals{2, 2}, 1e-11) || tolerance == 1e-12 && (result.Status != framework.Solved || result.Steps > 10) {
				t.Errorf("from %v: %v, %s after %d steps: %v", start, result.Point, result.Status, result.Steps, err)
			}
		}
	}
}

func repeats[Z any](t *testing.T, p operator.Problem[Z], start Z) {
	eachApplicable(t, p, func(t *testing.T, method instances.Method, instance framework.Instance[Z]) {
		for _, schedule := range method.Schedules {
			if instance.Setting().Serves(schedule) != nil {
				continue
			}
			settings := framework.Settings{Schedule: schedule, Tolerance: 1e-60, MaxSteps: 80}
			fresh := iterates(t, built(instances.Instantiate(method, p)), start, settings)
			if used := iterates(t, instance, start, settings); !reflect.DeepEqual(used, fresh) {
				t.Errorf("under %s, an instance that has run before differs from a new one", schedule)
			}
		}
	})
}

func TestAnInstanceForgetsItsEarlierRuns(t *testing.T) {
	p := newPlanter[float64](2, 1, 1e3)
	for _, c := range []inclusionOf[float64]{p.affine(1), p.curved(p.box(p.n)), p.simplex(0.5, 0, false)} {
		repeats(t, c.problem, c.start)
	}
	c := p.composite(false, false)
	repeats(t, c.problem, c.start)
}

func TestOneProblemAHundredTimesUnderLoadGivesTheSameBits(t *testing.T) {
	run := func() (bits []uint64) {
		c := newPlanter[float64](3, 1, 50).composite(true, false)
		c.problem.Smooth.Lipschitz, c.problem.Smooth.Cocoercivity = 0, 0
		for _, name := range []string{"chambolle-pock", "tseng"} {
			settings := framework.Settings{Schedule: framework.Anderson, MaxSteps: 100}
			result := built(framework.Solve(t.Context(), built(instances.Build(name, c.problem)), c.start, settings))
			for _, x := range slices.Concat(result.Point.First, result.Point.Second, result.Value.First) {
				bits = append(bits, math.Float64bits(x))
			}
		}
		return bits
	}
	want := run()
	var group sync.WaitGroup
	for i := range 100 {
		group.Go(func() {
			if !slices.Equal(run(), want) {
				t.Errorf("run %d differs", i)
			}
		})
	}
	group.Wait()
}

func allocatesNothing[Z any](t *testing.T, p operator.Problem[Z], start Z) {
	eachApplicable(t, p, func(t *testing.T, _ instances.Method, instance framework.Instance[Z]) {
		s, geometry := instance.Setting().Operator.Space, instance.Setting().Geometry.Completed()
		move := &bregman.Move[Z]{Anchor: start, Point: start, Trial: s.New(), Next: s.New(), Lambda: 1}
		in := &framework.State[Z]{Point: start, Anchor: start, K: 1, Step: 1, Accepts: func(*framework.Step[Z]) bool { return true }}
		out, lambda := &framework.Step[Z]{Trial: move.Trial, Next: move.Next}, instance.Setting().Lambda
		if instance.Setting().Regularizes {
			in.Mu, move.Mu = 0.5, 0.5
		}
		if n := testing.AllocsPerRun(20, func() {
			out.Lambda = lambda
			if err := instance.Step(out, in); err != nil {
				t.Fatal(err)
			}
			geometry.Measure(move)
		}); n != 0 {
			t.Errorf("a step allocates %v times", n)
		}
	})
}

func TestARegisteredMethodsStepAllocatesNothing(t *testing.T) {
	p := newPlanter[float32](1, 1, 1)
	for _, c := range []inclusionOf[float32]{p.affine(1), p.curved(p.box(p.n)), p.simplex(0.5, 0, false)} {
		allocatesNothing(t, c.problem, c.start)
	}
	composite, constrained := p.composite(false, false), p.constrained()
	allocatesNothing(t, composite.problem, composite.start)
	allocatesNothing(t, constrained.problem, constrained.start)
}
