package instances_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric/maxnorm"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	reals    = []float64
	realPair = space.Pair[reals, reals]
)

// An iterate is one step, in coordinates.
type iterate struct {
	framework.Record
	trial, next reals
}

func iterates[V any](t *testing.T, instance framework.Instance[V], start V, settings framework.Settings) []iterate {
	t.Helper()
	s := instance.Setting().Operator.Space
	var all []iterate
	for step, err := range framework.Steps(t.Context(), instance, start, settings) {
		if err != nil {
			t.Fatal(err)
		}
		it := iterate{step.Record, make(reals, s.Dim()), make(reals, s.Dim())}
		s.Coordinates(it.trial, step.Trial)
		s.Coordinates(it.next, step.Next)
		all = append(all, it)
	}
	return all
}

func firstSteps(schedule framework.Schedule) framework.Settings {
	return framework.Settings{Schedule: schedule, Tolerance: 1e-60, MaxSteps: 25}
}

func near(x, y reals, tolerance float64) bool {
	return maxnorm.Distance(x, y) <= tolerance
}

func sameIterates[V any](t *testing.T, a, b framework.Instance[V], start V, schedules ...framework.Schedule) {
	t.Helper()
	for _, schedule := range schedules {
		got, want := iterates(t, a, start, firstSteps(schedule)), iterates(t, b, start, firstSteps(schedule))
		if len(got) != 25 || len(want) != 25 {
			t.Fatalf("%s: %d and %d steps", schedule, len(got), len(want))
		}
		for k := range got {
			if !near(got[k].trial, want[k].trial, 1e-12) || !near(got[k].next, want[k].next, 1e-12) ||
				!(math.Abs(got[k].Epsilon-want[k].Epsilon) <= 1e-12) {
				t.Fatalf("%s, step %d:\n%v\n%v", schedule, k+1, got[k], want[k])
			}
		}
	}
}

// follows checks an instance's z₊ against a recursion written out directly.
func follows[V any](t *testing.T, instance framework.Instance[V], start V, next func() reals) {
	t.Helper()
	for _, got := range iterates(t, instance, start, firstSteps(framework.Plain)) {
		if want := next(); !near(got.next, want, 1e-12) {
			t.Fatalf("step %d: got %v, want %v", got.Step, got.next, want)
		}
	}
}

func applied(f func(dst, x reals), n int, x reals) reals {
	dst := make(reals, n)
	f(dst, x)
	return dst
}

func resolved(t operator.Operator[reals], gamma float64, v reals) reals {
	dst := make(reals, len(v))
	t.Resolve(dst, gamma, v)
	return dst
}

func TestTsengIsKorpelevichWithoutConstraints(t *testing.T) {
	c, settings := newPlanter[float64](2, 1, 1).affine(2), instances.StepSettings{}
	sameIterates(t, built(instances.Tseng(c.problem, settings)), built(instances.Korpelevich(c.problem, settings)),
		c.start, framework.Plain, framework.Dynamic)
}

func TestEuclideanMirrorMethods(t *testing.T) {
	p := newPlanter[float64](3, 1, 1)
	set := built(convex.Ball2(space.Real[float64](p.n), 1))
	restrict := func(problem operator.Inclusion[reals]) operator.Inclusion[reals] {
		problem.Geometry = built(bregman.Restricted(set.Space, set.Project, set.Contains))
		problem.Lipschitz = problem.Forward.Lipschitz + problem.Smooth.Lipschitz
		return problem
	}
	t.Run("mirror-prox is Korpelevich", func(t *testing.T) {
		problem, settings := p.inclusion(p.ball(), 1).problem, instances.StepSettings{}
		sameIterates(t, built(instances.MirrorProx(restrict(problem), settings)), built(instances.Korpelevich(problem, settings)),
			set.Space.New(), framework.Plain, framework.Dynamic)
	})
	t.Run("mirror descent is projected gradient", func(t *testing.T) {
		problem, z := p.inclusion(p.ball(), 0).problem, set.Space.New()
		lambda := 0.5 / problem.Smooth.Lipschitz
		for _, construct := range []func(operator.Inclusion[reals], instances.StepSettings) (framework.Instance[reals], error){
			instances.MirrorDescent[reals], instances.ForwardBackward[reals], instances.HalfForward[reals],
		} {
			clear(z)
			follows(t, built(construct(restrict(problem), instances.StepSettings{StepSize: lambda})), z, func() reals {
				z = resolved(problem.Backward, lambda, plus(z, -lambda, applied(problem.Smooth.Apply, p.n, z)))
				return z
			})
		}
	})
}

func TestDavisYinWithoutCIsDouglasRachford(t *testing.T) {
	c := newPlanter[float64](4, 1, 1).composite(false, false)
	p, settings := operator.Composite[reals, reals]{Backward: c.problem.Smooth, Outer: c.problem.Outer}, instances.SplittingSettings{StepSize: 0.7}
	sameIterates(t, built(instances.DavisYin(p, settings)), built(instances.DouglasRachford(p, settings)), c.start, framework.Plain)

	v := c.start.First // the governing sequence of Lions and Mercier
	for _, got := range iterates(t, built(instances.DavisYin(p, settings)), c.start, firstSteps(framework.Plain)) {
		y := resolved(p.Outer, 0.7, v)
		v = plus(plus(v, -1, y), 1, resolved(p.Backward, 0.7, plus(y, 1, plus(y, -1, v))))
		if n := len(v); !near(plus(got.next[:n], 0.7, got.next[n:]), v, 1e-12) {
			t.Fatalf("step %d: x + γb of %v is not %v", got.Step, got.next, v)
		}
	}
}

func TestCondatVuWithoutCIsChambollePock(t *testing.T) {
	const s, dual = 0.2, 0.9
	c := newPlanter[float64](5, 1, 1).composite(true, false)
	p := operator.Composite[reals, reals]{Backward: c.problem.Smooth, Map: c.problem.Map, Outer: c.problem.Outer}
	settings := instances.PrimalDualSettings{StepSize: s, DualStepSize: dual}
	sameIterates(t, built(instances.CondatVu(p, settings)), built(instances.ChambollePock(p, settings)), c.start, framework.Plain)

	x, b := c.start.First, c.start.Second
	follows(t, built(instances.CondatVu(p, settings)), c.start, func() reals {
		last := x
		x = resolved(p.Backward, s, plus(x, -s, applied(p.Map.Adjoint, len(x), b)))
		b = plus(b, dual, applied(p.Map.Apply, len(b), plus(x, 1, plus(x, -1, last))))
		for i := range b { // the prox of the 1-norm's conjugate
			b[i] = min(max(b[i], -1), 1)
		}
		return slices.Concat(x, b)
	})
}

// A gameTrajectory is a case of testdata/mirrorprox.json.
type gameTrajectory struct {
	Delta, Mu, Lambda, Sigma float64
	Steps                    []struct {
		XTilde   reals `json:"x_tilde"`
		YTilde   reals `json:"y_tilde"`
		X, Y     reals
		Epsilon  float64
		Left     float64 `json:"lhs17"`
		Right    float64 `json:"rhs17"`
		Residual float64 `json:"residual_norm"`
	}
}

// entropicGame is min over x, max over y of xᵀAy.
func entropicGame(a *mat.Dense, delta float64) operator.Inclusion[realPair] {
	rows, cols := a.Dims()
	simplex := func(n int) operator.Operator[reals] {
		return built(operator.NormalCone(built(convex.Simplex[float64](n, 1))))
	}
	return operator.Inclusion[realPair]{
		Forward:   built(operator.Skew(linear.Adjoint(built(linear.Dense[float64](a))))),
		Backward:  built(operator.Product(simplex(rows), simplex(cols))),
		Geometry:  built(bregman.Product(entropy[float64](rows, delta), entropy[float64](cols, delta))),
		Lipschitz: max(mat.Max(a), -mat.Min(a)),
	}
}

func TestMirrorProxMatchesIndependentTrajectories(t *testing.T) {
	var file struct {
		A      []reals
		X0, Y0 reals
		Cases  []gameTrajectory
	}
	if err := json.Unmarshal(built(os.ReadFile("testdata/mirrorprox.json")), &file); err != nil || len(file.Cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	a := mat.NewDense(len(file.A), len(file.A[0]), slices.Concat(file.A...))
	for i, c := range file.Cases {
		instance := built(instances.MirrorProx(entropicGame(a, c.Delta), instances.StepSettings{StepSize: c.Lambda}))
		settings := framework.Settings{Schedule: framework.Plain, MaxSteps: len(c.Steps), Audit: true}
		if c.Mu > 0 {
			settings.Schedule, settings.Tolerance, settings.Bound = framework.Static, 0x1p-20, 0x1p-20/c.Mu
		}
		steps := iterates(t, instance, realPair{First: file.X0, Second: file.Y0}, settings)
		for k, want := range c.Steps {
			step := steps[k]
			got := slices.Concat(step.trial, step.next, reals{step.Epsilon, step.Left, step.Right, step.Regularized, instance.Setting().Sigma})
			if !near(got, slices.Concat(want.XTilde, want.YTilde, want.X, want.Y, reals{want.Epsilon, want.Left, want.Right, want.Residual, c.Sigma}), 1e-10) {
				t.Fatalf("case %d, step %d:\n got %v\nwant %+v", i+1, k+1, got, want)
			}
		}
	}
}
