package instances_test

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
)

func TestNoInertiaIsTheInnerMethod(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	c := p.curved(p.box(p.n))
	tseng := func() framework.Instance[reals] { return built(instances.Tseng(c.problem, instances.StepSettings{})) }
	for _, schedule := range []framework.Schedule{framework.Plain, framework.Warm, framework.Halpern} {
		got := iterates(t, built(instances.Inertial(tseng(), 0)), c.start, firstSteps(schedule))
		if want := iterates(t, tseng(), c.start, firstSteps(schedule)); len(got) == 0 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n%v\n%v", schedule, got, want)
		}
	}
}

// followsInertia checks an instance against the inertial loop around a step that returns z̃ and z₊.
func followsInertia(t *testing.T, instance framework.Instance[reals], alpha float64, start reals, step func(w reals) (trial, next reals)) {
	t.Helper()
	z, move := start, make(reals, len(start))
	for _, got := range iterates(t, instance, start, firstSteps(framework.Plain)) {
		trial, next := step(plus(z, alpha, move))
		z, move = next, plus(next, -1, z)
		if !near(got.trial, trial, 1e-12) || !near(got.next, plus(z, alpha/(1-alpha), move), 1e-12) {
			t.Fatalf("step %d: got %v, want z̃ = %v and z = %v", got.Step, got, trial, z)
		}
	}
}

func TestInertialTsengIsTheBareLoop(t *testing.T) {
	p := newPlanter[float64](2, 1, 1)
	c := p.inclusion(p.box(p.n), 2)
	f := built(operator.Sum(c.problem.Forward, c.problem.Smooth))
	short := 0.5 / f.Lipschitz
	for _, run := range []struct {
		settings      instances.InertialSettings
		alpha, lambda float64
	}{
		{instances.InertialSettings{}, 0.9 * instances.InertiaBound(0.81), 0.9 / f.Lipschitz},
		{instances.InertialSettings{Inertia: 0.01}, 0.01, 0.9 / f.Lipschitz},
		{instances.InertialSettings{Inertia: 0.9 * instances.InertiaBound(0.25)}, 0.9 * instances.InertiaBound(0.25), short},
		{instances.InertialSettings{Inertia: 0.18, Step: instances.StepSettings{StepSize: short}}, 0.18, short},
	} {
		followsInertia(t, built(instances.InertialTseng(c.problem, run.settings)), run.alpha, c.start, func(w reals) (trial, next reals) {
			atW := applied(f.Apply, p.n, w)
			trial = resolved(c.problem.Backward, run.lambda, plus(w, -run.lambda, atW))
			return trial, plus(trial, -run.lambda, plus(applied(f.Apply, p.n, trial), -1, atW))
		})
	}
}

// Forward-backward keeps the gradient at z̃ for a next step that starts there.
func TestTheInnerStepRemembersNothing(t *testing.T) {
	const alpha, lambda = 0.002, 0.3
	p := newPlanter[float64](3, 1, 1)
	c := p.curved(p.box(p.n))
	inner := built(instances.ForwardBackward(c.problem, instances.StepSettings{StepSize: lambda}))
	followsInertia(t, built(instances.Inertial(inner, alpha)), alpha, c.start, func(w reals) (trial, next reals) {
		trial = resolved(c.problem.Backward, lambda, plus(w, -lambda, applied(c.problem.Smooth.Apply, p.n, w)))
		return trial, trial
	})
}

func TestTheBoundsOfAlvesAndMarcavillaca(t *testing.T) {
	c := newPlanter[float64](1, 1, 1).affine(1)
	for sigma, bound := range map[float64]float64{0: 0.3333, 0.25: 0.1861, 0.5: 0.1190, 0.81: 0.0458} {
		inner := built(instances.ProximalPoint(c.problem, instances.ProximalSettings{Relaxation: 1 + math.Sqrt(sigma)}))
		got := instances.InertiaBound(sigma)
		if !(math.Abs(got-bound) <= 5e-5) {
			t.Errorf("σ = %v: the bound is %v, want %v", sigma, got, bound)
		}
		solves(t, built(instances.Inertial(inner, bound-1e-4)), c.start, c.solution)
		if _, err := instances.Inertial(inner, bound+1e-4); err == nil || !strings.Contains(err.Error(), fmt.Sprintf("below %.4g", got)) {
			t.Errorf("σ = %v: %v", sigma, err)
		}
	}
}

func TestInertiaRefusesWhatItCannotServe(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	c, inertial := p.affine(1), instances.Inertial[reals]
	exact := built(instances.ProximalPoint(c.problem, instances.ProximalSettings{}))
	unsound := exact.Setting()
	unsound.Sigma = 1
	long := instances.StepSettings{StepSize: 0.9 / c.problem.Forward.Lipschitz}
	for _, refusal := range []struct {
		err          error
		want         string
		inapplicable bool
	}{
		{errorOf(inertial(nil, 0.1)), "no instance", false},
		{errorOf(inertial(exact, -0.1)), "not negative", false},
		{errorOf(inertial(exact, math.NaN())), "NaN", false},
		{errorOf(inertial(exact, 1.0/3-1e-15)), "within rounding", false},
		{errorOf(inertial(framework.NewInstance(unsound, nil), 0.1)), "not in [0, 1)", false},
		{errorOf(inertial(framework.NewInstance(framework.Setting[reals]{}, nil), 0.1)), "no Space", false},
		{errorOf(inertial(built(inertial(exact, 0.1)), 0.01)), "η of its own", true},
		{errorOf(inertial(built(instances.MirrorProx(p.simplex(0.5, 1, true).problem, instances.StepSettings{})), 0.01)), "quadratic", true},
		{errorOf(instances.InertialTseng(c.problem, instances.InertialSettings{Inertia: 0.4})), "below 1/3", false},
		{errorOf(instances.InertialTseng(c.problem, instances.InertialSettings{Inertia: 0.1, Step: long})), "below 0.0458", false},
	} {
		if err := refusal.err; err == nil || !strings.Contains(err.Error(), refusal.want) || errors.Is(err, instances.ErrNotApplicable) != refusal.inapplicable {
			t.Errorf("want %q, got %v", refusal.want, err)
		}
	}

	hidesEta := framework.NewInstance(exact.Setting(), func(out *framework.Step[reals], in *framework.State[reals]) error {
		out.Eta = 1
		return exact.Step(out, in)
	})
	if _, err := framework.Solve(t.Context(), built(inertial(hidesEta, 0.1)), c.start, framework.Settings{}); err == nil || !strings.Contains(err.Error(), "states an η") {
		t.Error(err)
	}
}

// The lifted step has room that the inner one has not, and the floor has rounding that neither has.
func TestTheInnerStepIsHeldToItsOwnSigma(t *testing.T) {
	const sigma = 0.25
	c := newPlanter[float64](1, 1, 1).affine(1)
	relaxed := built(instances.ProximalPoint(c.problem, instances.ProximalSettings{StepSize: 0.1, Relaxation: 1.5}))
	s, floor := c.problem.Forward.Space, 0
	asking := framework.NewInstance(relaxed.Setting(), func(out *framework.Step[reals], in *framework.State[reals]) error {
		err := relaxed.Step(out, in) // (17) holds with equality
		if !in.Accepts(out) {
			t.Errorf("step %d is refused", in.Step)
		}
		length, longer := apart(s, in.Point, out.Trial), *out
		longer.Epsilon = 1e-3 * sigma * length * length / out.Lambda
		if length < 1e-15 {
			floor++
		} else if length > 1e-8 && in.Accepts(&longer) {
			t.Errorf("step %d is accepted with too large an ε", in.Step)
		}
		return err
	})
	iterates(t, built(instances.Inertial(asking, 0.1)), c.start, framework.Settings{Schedule: framework.Plain, Tolerance: 1e-60})
	if floor == 0 {
		t.Error("the run did not reach the rounding floor")
	}
}

func TestInertiaFollowsRetuneAndReset(t *testing.T) {
	c := newPlanter[float64](1, 1, 1).affine(1)
	for relaxation, failure := range map[float64]string{1.2: "", 1.9: "after Retune: α = 0.2 is too large"} {
		inner := &switching{
			first:  built(instances.ProximalPoint(c.problem, instances.ProximalSettings{StepSize: 0.5})),
			second: built(instances.ProximalPoint(c.problem, instances.ProximalSettings{StepSize: 0.1, Relaxation: relaxation})),
		}
		instance := built(instances.Inertial(inner, 0.2))
		for range 2 {
			var lambdas reals
			_, err := framework.Solve(t.Context(), instance, c.start, framework.Settings{
				Schedule: framework.Plain, Audit: true, Observer: func(r framework.Record) { lambdas = append(lambdas, r.Lambda) },
			})
			switch {
			case failure != "":
				if err == nil || !strings.Contains(err.Error(), failure) {
					t.Errorf("want %q, got %v", failure, err)
				}
			case err != nil || !near(lambdas[:3], reals{0.625, 0.625, 0.15}, 1e-15):
				t.Errorf("λ = %v: %v", lambdas, err)
			}
		}
	}
}

func TestInertiaRefusesTheSettingThatResetLeaves(t *testing.T) {
	c := newPlanter[float64](1, 1, 1).affine(1)
	instance := built(instances.Inertial(&switching{
		first:  built(instances.ProximalPoint(c.problem, instances.ProximalSettings{Relaxation: 1.9})),
		second: built(instances.ProximalPoint(c.problem, instances.ProximalSettings{})), switched: true,
	}, 0.2))
	if _, err := framework.Solve(t.Context(), instance, c.start, framework.Settings{}); err == nil || !strings.Contains(err.Error(), "after Reset") {
		t.Error(err)
	}
}

func TestInertiaPassesOnHintsAndScale(t *testing.T) {
	c := newPlanter[float64](1, 1, 1).affine(1)
	exact, s := built(instances.ProximalPoint(c.problem, instances.ProximalSettings{})), c.problem.Forward.Space
	instance := built(instances.Inertial(framework.NewInstance(exact.Setting(), func(out *framework.Step[reals], in *framework.State[reals]) error {
		out.Scale, out.Hint.Points, out.Hint.Parts = 8, []reals{c.solution}, []reals{c.start}
		return exact.Step(out, in)
	}), 0.2))
	out := framework.Step[reals]{Trial: s.New(), Next: s.New()}
	err := instance.Step(&out, &framework.State[reals]{Point: c.start, Anchor: c.start, K: 1, Step: 1})
	if err != nil || !(out.Scale >= 10 && out.Scale <= 12) || // an error in z₊ is 1/(1 − α) times as large in u
		!reflect.DeepEqual(out.Hint.Points, []reals{c.solution, c.start, out.Trial}) || !reflect.DeepEqual(out.Hint.Parts, []reals{c.start}) {
		t.Errorf("%+v: %v", out, err)
	}
}

// switching asks at its third step to become another instance.
type switching struct {
	first, second framework.Instance[reals]
	switched      bool
}

func (m *switching) current() framework.Instance[reals] {
	if m.switched {
		return m.second
	}
	return m.first
}

func (m *switching) Setting() framework.Setting[reals] {
	setting := m.current().Setting()
	setting.Reset = func() { m.switched = false }
	setting.Retune = func(_, _ reals) (bool, error) {
		m.switched = true
		return true, nil
	}
	return setting
}

func (m *switching) Step(out *framework.Step[reals], in *framework.State[reals]) error {
	if in.Step == 3 && !m.switched {
		return framework.ErrRetune
	}
	return m.current().Step(out, in)
}

func ExampleInertial() {
	problem := complementarity()
	for _, alpha := range []float64{0.3, 0.1} {
		inner := built(instances.Tseng(problem, instances.StepSettings{StepSize: 0.5 / problem.Forward.Lipschitz}))
		instance, err := instances.Inertial(inner, alpha)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Printf("σ = %.2f, τ = %.2f\n", instance.Setting().Sigma, instance.Setting().Tau)
	}
	// Output:
	// instances: inertia: α = 0.3 is too large: for σ = 0.25 it must be below 0.1861
	// σ = 0.51, τ = 0.49
}
