package instances_test

import (
	"errors"
	"math"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// solves checks an audited run under every schedule that the instance serves.
func solves[Z any](t *testing.T, instance framework.Instance[Z], start, solution Z) {
	t.Helper()
	for _, schedule := range framework.Schedules() {
		if instance.Setting().Serves(schedule) != nil {
			continue
		}
		settings := framework.Settings{Schedule: schedule, Audit: true, MaxSteps: 50_000, Observer: func(r framework.Record) {
			if r.Inclusion != enlargement.Proved {
				t.Fatalf("%s: the inclusion of step %d is %s", schedule, r.Step, r.Inclusion)
			}
		}}
		result, err := framework.Solve(t.Context(), instance, start, settings)
		if err != nil || result.Status != framework.Solved || !(apart(instance.Setting().Operator.Space, result.Point, solution) <= 1e-4) {
			t.Errorf("%s: %s at %v, want %v: %v", schedule, result.Status, result.Point, solution, err)
		}
	}
}

func TestRelaxedProximalPoint(t *testing.T) {
	c := newPlanter[float64](1, 1, 1).affine(1)
	for _, alpha := range []float64{0.3, 1.8} {
		instance, z := built(instances.ProximalPoint(c.problem, instances.ProximalSettings{StepSize: 2, Relaxation: alpha})), c.start
		solves(t, instance, c.start, c.solution)
		follows(t, instance, c.start, func() reals {
			z = plus(z, alpha, plus(resolved(c.problem.Forward, 2, z), -1, z))
			return z
		})
	}
}

// counted counts the products with the linear part of c's operator.
func counted(c inclusionOf[float64], products *int) operator.Inclusion[reals] {
	m := *c.problem.Forward.Linear
	apply := m.Apply
	m.Apply = func(dst, x reals) { *products++; apply(dst, x) }
	c.problem.Forward.Linear = &m
	return c.problem
}

func TestInnerIterationsFallAsMoreErrorIsAllowed(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	p.n = 40
	for _, skew := range []float64{0, 1} {
		c, last := p.affine(skew), math.MaxInt
		for _, settings := range []instances.InexactSettings[reals]{{Sigma: 1e-12}, {}, {Eta: 1e4}} {
			products := 0
			instance := built(instances.InexactProximalPoint(counted(c, &products), settings))
			products = 0
			iterates(t, instance, c.start, framework.Settings{Schedule: framework.Plain, MaxSteps: 1})
			if products >= last {
				t.Errorf("skew %v, %+v: %d products, after %d", skew, settings, products, last)
			}
			last = products
		}
	}
}

func TestInexactProximalPointSpendsEta(t *testing.T) {
	c := newPlanter[float64](2, 1, 1).affine(1)
	instance := built(instances.InexactProximalPoint(c.problem, instances.InexactSettings[reals]{StepSize: 1, Sigma: 0.01, Eta: 5, Tau: 0.3}))
	solves(t, instance, c.start, c.solution)
	spent := 0
	for _, step := range iterates(t, instance, c.start, firstSteps(framework.Plain)) {
		if step.Verified && step.After > 0.01*step.Before {
			spent++
		}
	}
	if spent == 0 || instance.Setting().Serves(framework.Halpern) == nil {
		t.Errorf("%d steps needed η; Halpern: %v", spent, instance.Setting().Serves(framework.Halpern))
	}
}

func TestAUsersInnerSolverChoosesItsSteps(t *testing.T) {
	cubic := func(z float64) float64 { return z*z*z + z - 10 }
	newton := func(out *instances.Approximation[reals], in *instances.Subproblem[reals]) error {
		out.Lambda *= float64(in.K)
		z := in.Point[0]
		for range 100 {
			z -= (out.Lambda*(cubic(z)+in.Mu*(z-in.Anchor[0])) + z - in.Point[0]) / (out.Lambda*(3*z*z+1+in.Mu) + 1)
			if out.Trial[0], out.Value[0], out.Scale = z, cubic(z), 10*out.Lambda; in.Accepts(out) {
				return nil
			}
		}
		return errors.ErrUnsupported
	}
	instance := built(instances.InexactProximalPoint(scalar(cubic), instances.InexactSettings[reals]{StepSize: 0.5, Solver: newton}))
	solves(t, instance, reals{9}, reals{2})
	if third := iterates(t, instance, reals{9}, plainRun)[2]; third.Lambda != 1.5 {
		t.Errorf("the third λ is %v", third.Lambda)
	}
	if _, err := framework.Solve(t.Context(), instance, reals{1e40}, plainRun); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("the solver's own error is lost: %v", err)
	}
}

func TestAGivenStepServesAGradientWithNoConstant(t *testing.T) {
	p := newPlanter[float64](3, 1, 1)
	c := p.curved(p.box(p.n))
	problem := operator.Composite[reals, reals]{Smooth: c.problem.Smooth, Outer: c.problem.Backward}
	start := realPair{First: c.start, Second: make(reals, p.n)}
	solution := realPair{First: c.solution, Second: negated(applied(problem.Smooth.Apply, p.n, c.solution))}
	solves(t, built(instances.DavisYin(problem, instances.SplittingSettings{StepSize: 0.15})), start, solution)
	solves(t, built(instances.CondatVu(problem, instances.PrimalDualSettings{StepSize: 0.15})), start, solution)
}

// A linear function's Lipschitz constant is 0, which elsewhere means unknown.
func TestALinearCost(t *testing.T) {
	s := space.Real[float64](2)
	cost := built(operator.Subdifferential(built(convex.Linear(s, reals{1, -2}))))
	box := built(operator.NormalCone(built(convex.BallInf[float64](2, 1))))
	eachApplicable(t, operator.Inclusion[reals]{Smooth: cost, Backward: box}, func(t *testing.T, _ instances.Method, instance framework.Instance[reals]) {
		solves(t, instance, s.New(), reals{-1, 1})
	})
	problem := operator.Composite[reals, reals]{Smooth: cost, Map: linear.Identity(s), Outer: box}
	for _, name := range []string{"douglas-rachford", "davis-yin", "chambolle-pock", "condat-vu"} {
		solves(t, built(instances.Build(name, problem)), realPair{First: s.New(), Second: s.New()}, realPair{First: reals{-1, 1}, Second: reals{-1, 2}})
	}
}
