package instances_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

type inexactSplitting = instances.InexactSplittingSettings[reals]

// placings returns the problem 0 ∈ P(x) + Q(x), with P in each field that can hold it.
func placings(p, q operator.Operator[reals]) map[string]realComposite {
	return map[string]realComposite{"Smooth": {Smooth: p, Outer: q}, "Backward": {Backward: p, Outer: q}, "Outer": {Backward: q, Outer: p}}
}

// The solver is the contraction y ← v − γP(y), from 0. The loop is that of Eckstein and Yao, on v alone.
func TestInexactDouglasRachfordIsEcksteinAndYaosLoop(t *testing.T) {
	const gamma, sigma = 0.1, 0.01
	planter := newPlanter[float64](2, 1, 1)
	n := planter.n
	p, q := through(planter.monotone(1, 1), planter.vector(n, 1), planter.vector(n, 1)), planter.norm1(n)
	solver := func(out *instances.Approximation[reals], in *instances.Subproblem[reals]) error {
		clear(out.Trial)
		for p.Apply(out.Value, out.Trial); !in.Accepts(out); p.Apply(out.Value, out.Trial) {
			floats.AddScaledTo(out.Trial, in.Point, -out.Lambda, out.Value)
		}
		return nil
	}
	for place, problem := range placings(operator.Operator[reals]{Space: p.Space, Apply: p.Apply}, q) {
		settings, sign := inexactSplitting{StepSize: gamma, Sigma: sigma, Solver: solver, Outer: place == "Outer"}, -1.0
		if settings.Outer {
			sign = 1
		}
		start := realPair{First: planter.vector(n, 1), Second: planter.vector(n, 1)}
		v := combined(1, start.First, sign*gamma, start.Second)
		for _, got := range iterates(t, built(instances.InexactDouglasRachford(problem, settings)), start, firstSteps(framework.Plain)) {
			for y := make(reals, n); ; {
				rest := combined(1, v, -gamma, applied(p.Apply, n, y))
				x := resolved(q, gamma, combined(1, y, -gamma, applied(p.Apply, n, y)))
				if floats.Distance(y, rest, 2) <= math.Sqrt(sigma)*floats.Distance(x, rest, 2) {
					v = combined(1, v, 1, combined(1, x, -1, y))
					break
				}
				y = rest
			}
			if next := combined(1, got.next[:n], sign*gamma, got.next[n:]); !near(next, v, 1e-12) {
				t.Fatalf("%s, step %d: got %v, want %v", place, got.Step, next, v)
			}
		}
	}
}

// The problem is a lasso whose matrix is a blur, known only by its products.
func TestInexactDouglasRachfordOnAQuadraticWithNoMatrix(t *testing.T) {
	const n, mostProducts = 5000, 8
	p := newPlanter[float64](1, 1, 1)
	difference := built(linear.Difference[float64](n))
	laplacian := built(linear.Compose(linear.Adjoint(difference), difference))
	stored := built(linear.Sum(linear.Identity(difference.Domain), built(linear.Scale(-0.22, laplacian))))
	stored.Bound = 1
	target, l1 := p.vector(n, 1), built(operator.Subdifferential(built(convex.Norm1[float64](n, 0.1))))
	settings := framework.Settings{Tolerance: 1e-8}
	exact := solvedWithProofs(t, built(instances.DouglasRachford(
		realComposite{Smooth: built(operator.Subdifferential(built(convex.LeastSquares(stored, target)))), Outer: l1}, instances.SplittingSettings{})), settings)

	products, free := 0, realMap{Domain: stored.Domain, Range: stored.Range, Adjoint: stored.Adjoint, Bound: 1}
	free.Apply = func(dst, x reals) {
		products++
		stored.Apply(dst, x)
	}
	f := built(convex.LeastSquares(free, target))
	prox, quadratic := f.Prox, f.Quadratic
	f.Prox = func(dst reals, gamma float64, x reals) {
		t.Error("the quadratic is resolved")
		prox(dst, gamma, x)
	}
	f.Quadratic = func() convex.Coefficients {
		t.Error("the Hessian is formed")
		return quadratic()
	}
	for place, problem := range placings(built(operator.Subdifferential(f)), l1) {
		products = 0
		result := solvedWithProofs(t, built(instances.Build("inexact-douglas-rachford", problem)), settings)
		t.Logf("%s: %d steps and %d products; the exact method takes %d steps", place, result.Steps, products, exact.Steps)
		if !near(result.Point.First, exact.Point.First, 1e-6) || products > mostProducts*result.Steps || result.Steps > 2*exact.Steps {
			t.Errorf("%s: the answer is %g off", place, floats.Distance(result.Point.First, exact.Point.First, 2))
		}
	}
}

// The solver returns a gradient from a point near y, with the ε and the hint that this needs.
func TestInexactDouglasRachfordTakesASolversEpsilon(t *testing.T) {
	planter := newPlanter[float64](4, 1, 1)
	c := planter.composite(false, false)
	p, last := c.problem.Smooth, make(reals, planter.n)
	solver := func(out *instances.Approximation[reals], in *instances.Subproblem[reals]) error {
		copy(out.Trial, in.Point)
		for range 100 {
			copy(last, out.Trial)
			p.Apply(out.Value, last)
			floats.AddScaledTo(out.Trial, in.Point, -out.Lambda, out.Value)
			out.Epsilon, out.Hint.Points = p.Lipschitz*math.Pow(floats.Distance(last, out.Trial, 2), 2)/4, []reals{last}
			if in.Accepts(out) {
				return nil
			}
		}
		return errors.New("no iterate is accepted")
	}
	for place, problem := range placings(p, c.problem.Outer) {
		settings := inexactSplitting{StepSize: 0.5 / p.Lipschitz, Solver: solver, Outer: place == "Outer"}
		result := solvedWithProofs(t, built(instances.InexactDouglasRachford(problem, settings)), framework.Settings{Audit: true})
		if !near(result.Point.First, c.solution.First, 1e-4) {
			t.Errorf("%s: got %v, want %v", place, result.Point.First, c.solution.First)
		}
	}
}

func TestInexactDouglasRachfordRefuses(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	c := p.composite(false, false).problem
	for _, problem := range []realComposite{
		p.composite(true, false).problem, p.composite(false, true).problem,
		{Backward: p.box(p.n), Outer: c.Outer}, {Smooth: c.Smooth, Backward: p.box(p.n), Outer: c.Smooth},
	} {
		if _, err := instances.InexactDouglasRachford(problem, inexactSplitting{}); !errors.Is(err, instances.ErrNotApplicable) ||
			!slices.ContainsFunc([]string{"Davis–Yin", "Condat–Vũ"}, func(name string) bool { return strings.Contains(err.Error(), name) }) {
			t.Errorf("got %v", err)
		}
	}
	for _, settings := range []inexactSplitting{{Sigma: 1}, {Sigma: math.NaN()}, {StepSize: -1}} {
		if _, err := instances.InexactDouglasRachford(c, settings); err == nil || errors.Is(err, instances.ErrNotApplicable) {
			t.Errorf("%+v gives %v", settings, err)
		}
	}
}

// The target is nearly orthogonal to the range of the map, so the gradient hides terms far larger than its value.
func TestInexactDouglasRachfordAtTheRoundingFloor(t *testing.T) {
	for seed := range uint64(4) {
		p := newPlanter[float64](seed, 1, 1)
		half, hidden := p.matrix(p.n, p.n, 1), p.vector(p.n, 1e6)
		var twice mat.Dense
		twice.Stack(half, half)
		f := built(convex.LeastSquares(built(linear.Dense[float64](&twice)), slices.Concat(hidden, combined(-1, hidden, 3, p.vector(p.n, 1)))))
		f.Prox = func(reals, float64, reals) { t.Fatal("the quadratic is resolved") }
		f.Quadratic = func() convex.Coefficients { panic("the Hessian is formed") }
		f.SlopeOffset, f.PointOffset = 0, 0
		for place, problem := range placings(built(operator.Subdifferential(f)), p.norm1(p.n)) {
			for _, schedule := range []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson} {
				instance := built(instances.Build("inexact-douglas-rachford", problem))
				result, err := framework.Solve(t.Context(), instance, instance.Setting().Operator.Space.New(),
					framework.Settings{Schedule: schedule, Tolerance: 1e-60, MaxSteps: 1500})
				if c := result.Certificate; err != nil || c.Inclusion != enlargement.Proved || !(c.Residual < 1e-6) {
					t.Errorf("seed %d, %s, %s: %s after %d steps, with %+v: %v", seed, place, schedule, result.Status, result.Steps, c, err)
				}
			}
		}
	}
}
