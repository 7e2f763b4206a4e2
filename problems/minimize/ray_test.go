package minimize_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/problems/qp"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func ends[V any](t *testing.T, want framework.Status, instance string, terms ...minimize.Summand[V]) minimize.Result[V] {
	t.Helper()
	settings := limited(mostSteps)
	settings.Instance = instance
	result, err := minimize.Solve(t.Context(), settings, terms...)
	if err != nil || result.Status != want {
		t.Fatalf("%s after %d steps, error %.400v; want %s", result.Status, result.Steps, err, want)
	}
	return result
}

func inUnitsAndMethods(t *testing.T, test func(t *testing.T, u units, instance string)) {
	t.Helper()
	for _, u := range allUnits {
		for _, instance := range []string{"", "chambolle-pock"} {
			t.Run(fmt.Sprint(u, instance), func(t *testing.T) { test(t, u, instance) })
		}
	}
}

func TestDisjointSetsHaveARayThatTheirSupportsConfirm(t *testing.T) {
	inUnitsAndMethods(t, func(t *testing.T, u units, instance string) {
		t.Helper()
		k := dense(2, 3, 1, 2, 2, 0, 1, -1)
		ball := must(convex.Ball2(k.Domain, u.x)) // on which the first row is at most 3
		box := must(convex.Box(times[float64](u.x, vector{3.1, -9}), times[float64](u.x, vector{5, 9})))
		result := ends(t, framework.Infeasible, instance, cost(u.cost, 0, -u.cost), minimize.In(ball), minimize.Into(box, k))
		first, second, sum := result.Terms[1].Multiplier, result.Terms[2].Multiplier, make(vector, 3)
		k.Adjoint(sum, second)
		floats.Add(sum, first)
		support := (ball.Support(first) + box.Support(second)) / u.x
		if !(support < 0 && floats.Norm(sum, 2) < -1e-8*support) || floats.Norm(result.Terms[0].Multiplier, 2) != 0 || !math.IsInf(result.Objective, 1) {
			t.Errorf("the ray sums to %v, with the support %v; the objective is %v", sum, support, result.Objective)
		}
	})
}

func TestADomainCanBeInfeasibleToo(t *testing.T) {
	ends(t, framework.Infeasible, "", minimize.Term(must(convex.NegativeEntropy[float64](2))), minimize.Equal(dense(1, 2, 1, 1), vector{-1}))
	ends(t, framework.Infeasible, "", transport(units{1, 1}, normal(5, 6), vector{1, 1}, vector{1, 1, 0.1}, 0.1)...)
	ends(t, framework.Infeasible, "", minimize.In(must(convex.SemidefiniteCone(3))), minimize.Equal(must(linear.DiagonalOf(3)), vector{1, -0.1, 1}))
	// The objective falls along x₁, but no point is feasible.
	ends(t, framework.Infeasible, "", cost(1, 0), minimize.Equal(dense(2, 2, 0, 1, 0, 1), vector{1, 1.01}))
}

func TestAnUnboundedSumHasAFeasiblePointAndARay(t *testing.T) {
	inUnitsAndMethods(t, func(t *testing.T, u units, instance string) {
		t.Helper()
		// Only (1, 1, 0) keeps the equation, x ≥ 0 and the quadratic finite. The slope there is −1 + 0.5.
		third := must(convex.Scale(u.cost/u.x, must(convex.LeastSquares(dense(1, 3, 0, 0, 1), vector{u.x}))))
		result := ends(t, framework.Unbounded, instance, cost(-u.cost, 0, 0), minimize.Term(third), minimize.Term(must(convex.Norm1[float64](3, u.cost/4))),
			minimize.In(must(convex.NonNegative[float64](3))), minimize.Equal(dense(1, 3, 1, -1, 0), vector{2 * u.x}))
		wantNear(t, "the ray", result.Ray, vector{1 / math.Sqrt2, 1 / math.Sqrt2, 0}, 1e-8)
		if x := result.X; !(floats.Min(x) >= 0 && math.Abs(x[0]-x[1]-2*u.x) <= 1e-6*u.x) || !math.IsInf(result.Objective, -1) {
			t.Errorf("x = %v, with the objective %v", x, result.Objective)
		}
	})
	ends(t, framework.Unbounded, "", cost(1, 2))
	ends(t, framework.Unbounded, "", minimize.In(must(convex.SemidefiniteCone(2))),
		minimize.Term(must(convex.Linear(space.Symmetric(2), mat.NewSymDense(2, vector{1, 2, 2, 1})))))
}

// The lines meet so far out that the multipliers resemble a ray for a long time.
func TestASuspicionThatProvesFalseEndsNothing(t *testing.T) {
	terms := []summand{minimize.Term(nearTo(0, 1)), minimize.Equal(dense(2, 2, 1, 0, 1, 1e-3), vector{0, 1})}
	settings := limited(1_000_000)
	settings.Instance, settings.Tolerance = "chambolle-pock", 1e-5
	wantNear(t, "x", solved(t, settings, terms...).X, vector{0, 1e3}, 1e-3)
}

func TestALimitMayComeInAnyRun(t *testing.T) {
	terms := []summand{cost(-1, 0), minimize.In(must(convex.NonNegative[float64](2))), minimize.Equal(dense(1, 2, 1, -1), vector{2})}
	for steps := range ends(t, framework.Unbounded, "", terms...).Steps - 1 {
		result := must(minimize.Solve(t.Context(), limited(steps+1), terms...))
		if result.Steps > steps+1 || len(result.X) != 2 || (result.Ray != nil) != (result.Status == framework.Unbounded) ||
			result.Status != framework.StepLimit && result.Status != framework.Unbounded {
			t.Fatalf("with a limit of %d: %s after %d steps, x = %v, ray %v", steps+1, result.Status, result.Steps, result.X, result.Ray)
		}
	}
}

func TestAnObjectiveThatFallsWithNoRayIsNotSolved(t *testing.T) {
	result, err := minimize.Solve(t.Context(), limited(mostSteps), minimize.Term(must(convex.LogBarrier[float64](2))))
	if err != nil || result.Status != framework.StepLimit && result.Status != framework.Stalled {
		t.Errorf("%s at %v, error %v", result.Status, result.X, err)
	}
}

func agreeWithTheQPSolver[F constraints.Float](t *testing.T, accuracy float64) {
	t.Helper()
	decided := map[framework.Status]int{}
	for seed := range uint64(*plantedProblems) {
		p, u := planter[F]{Rand: rand.New(rand.NewPCG(seed, 16))}, allUnits[seed%uint64(len(allUnits))]
		n, m := 1+p.IntN(8), 1+p.IntN(8)
		a, b, c := mat.NewDense(m, n, p.vector(m*n)), p.vector(m), p.vector(n)
		want := must(qp.Solve(t.Context(), qp.Problem{Cost: c, Constraints: a, RowUpper: b, Lower: make(vector, n)}, qp.Settings{}))
		got, err := minimize.Solve(t.Context(), limited(mostSteps),
			minimize.Term(must(convex.Linear(space.Real[F](n), times[F](u.cost, c)))), minimize.In(must(convex.NonNegative[F](n))),
			minimize.Into(must(convex.Box(filled[F](m, math.Inf(-1)), times[F](u.x, b))), must(linear.Dense[F](a))))
		if err == nil && (got.Status == framework.Stalled || got.Status == framework.StepLimit) {
			continue
		}
		miss := math.Abs(got.Objective/(u.cost*u.x) - want.Objective)
		if decided[got.Status]++; err != nil || got.Status != want.Status || got.Status == framework.Solved && !(miss <= accuracy*(1+math.Abs(want.Objective))) {
			t.Errorf("seed %d: %s with the objective off by %g, error %.300v; want %s", seed, got.Status, miss, err, want.Status)
		}
	}
	t.Log(decided)
	if all := decided[framework.Solved] + decided[framework.Infeasible] + decided[framework.Unbounded]; len(decided) != 3 || all < *plantedProblems*9/10 {
		t.Error("too few are decided")
	}
}

func TestRandomLinearProgramsEndAsInTheQPSolver(t *testing.T) {
	t.Run("float64", func(t *testing.T) { agreeWithTheQPSolver[float64](t, 1e-4) })
	t.Run("float32", func(t *testing.T) { agreeWithTheQPSolver[float32](t, 1e-2) })
}

func TestAFarAnswerIsNotTakenForNone(t *testing.T) {
	for _, far := range []float64{1e3, 1e6} {
		x := solved(t, minimize.Settings{}, minimize.Term(nearTo(0, 1)), minimize.Equal(dense(2, 2, 1, 0, 1, 1/far), vector{0, 1})).X
		wantNear(t, "x between near-parallel lines", x, vector{0, far}, 1e-2)
		x = solved(t, minimize.Settings{}, cost(-1, 0), minimize.In(must(convex.Box(vector{1, 1}, vector{far * far, 1})))).X
		wantNear(t, "x in a long box", x, vector{far * far, 1}, 1e-6)
		flat := must(convex.Quadratic(must(linear.Diagonal(vector{1, 1 / far})), vector{-1, -1}))
		wantNear(t, "x in a flat valley", solved(t, minimize.Settings{}, minimize.Term(flat)).X, vector{1, far}, 1e-3)
	}
}
