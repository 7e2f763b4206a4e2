package minimize_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/problems/minimize"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	vector   = []float64
	summand  = minimize.Summand[vector]
	function = convex.Function[vector]
)

func dense(rows, cols int, data ...float64) linear.Map[vector, vector] {
	return must(linear.Dense[float64](mat.NewDense(rows, cols, data)))
}

func normal(seed uint64, n int) vector {
	return planter[float64]{Rand: rand.New(rand.NewPCG(seed, 1))}.vector(n)
}

// nearTo is ½‖x − centre‖².
func nearTo(centre ...float64) function {
	return must(convex.Translate(must(convex.SquaredNorm(space.Real[float64](len(centre)), 1)), centre))
}

func cost(c ...float64) summand {
	return minimize.Term(must(convex.Linear(space.Real[float64](len(c)), c)))
}

func limited(steps int) minimize.Settings {
	return minimize.Settings{Settings: framework.Settings{MaxSteps: steps}}
}

func solved[V any](t *testing.T, settings minimize.Settings, terms ...minimize.Summand[V]) minimize.Result[V] {
	t.Helper()
	if settings.MaxSteps == 0 {
		settings.MaxSteps = mostSteps
	}
	result, err := minimize.Solve(t.Context(), settings, terms...)
	if err != nil || result.Status != framework.Solved || result.Certificate.Inclusion != enlargement.Proved {
		t.Fatalf("%s after %d steps of %s, residuals %.1e and %.1e, %v; error %.500v",
			result.Status, result.Steps, result.Instance, result.PrimalResidual, result.DualResidual, result.Certificate, err)
	}
	return result
}

func wantNear(t *testing.T, what string, got, want vector, tolerance float64) {
	t.Helper()
	if !(floats.Distance(got, want, 2) <= tolerance*floats.Norm(want, 2)) {
		t.Errorf("%s is %.9v, want %.9v", what, got[:min(len(got), 8)], want[:min(len(want), 8)])
	}
}

// lasso has the answer (−2, 0, −1), the objective 3.25, and the residual (0.5, −0.5).
func lasso() []summand {
	return []summand{
		minimize.Term(must(convex.LeastSquares(dense(2, 3, 2, 1, 0, 0, 1, -2), vector{-4.5, 2.5}))),
		minimize.Term(must(convex.Norm1[float64](3, 1))),
	}
}

func TestTheResultOfALasso(t *testing.T) {
	result := solved(t, minimize.Settings{}, lasso()...)
	wantNear(t, "x", result.X, vector{-2, 0, -1}, 1e-6)
	wantNear(t, "the values", vector{result.Objective, result.Terms[0].Value, result.Terms[1].Value}, vector{3.25, 0.25, 3}, 1e-6)
	wantNear(t, "the multipliers", slices.Concat(result.Terms[0].Multiplier, result.Terms[1].Multiplier), vector{1, 0, 1, -1, 0, -1}, 1e-6)
	if result.X[1] != 0 || result.Ray != nil {
		t.Errorf("x = %v, ray %v", result.X, result.Ray)
	}
	if result.Instance != "dradmm" || result.Schedule != framework.Anderson || result.Splitting != "term 1 in the linear system; term 2 by prox; x by a factorization" {
		t.Errorf("it chose %s, %s, %q", result.Instance, result.Schedule, result.Splitting)
	}
}

func TestTheGapBoundsTheErrorAtEveryStep(t *testing.T) {
	ridge := []summand{minimize.Term(nearTo(3, -1)), minimize.Through(must(convex.Norm1[float64](1, 1)), dense(1, 2, 1, -1))}
	onSimplex := []summand{cost(2, 1, 3), minimize.In(must(convex.Simplex[float64](3, 1)))}
	for optimum, terms := range map[float64][]summand{3.25: lasso(), 3: ridge, 1: onSimplex} {
		for steps := 1; steps < 100; steps++ {
			result := must(minimize.Solve(t.Context(), limited(steps), terms...))
			if !(result.Objective-result.Gap <= optimum+1e-12) || result.Status == framework.Solved && !(result.Gap <= 1e-5) {
				t.Fatalf("%s after %d steps: objective %v, gap %v, optimum %v", result.Status, steps, result.Objective, result.Gap, optimum)
			}
		}
	}
}

func TestEveryInstanceSolvesALassoOrSaysThatItDoesNotApply(t *testing.T) {
	applied := 0
	for _, method := range instances.Methods() {
		result, err := minimize.Solve(t.Context(), minimize.Settings{Instance: method.Name}, lasso()...)
		if errors.Is(err, instances.ErrNotApplicable) {
			t.Log(err)
			continue
		}
		if applied++; err != nil || result.Status != framework.Solved || result.Instance != method.Name || result.X[1] != 0 {
			t.Fatalf("%s: %s, x = %v, error %v", method.Name, result.Status, result.X, err)
		}
		wantNear(t, method.Name, result.X, vector{-2, 0, -1}, 1e-5)
	}
	if applied < 15 {
		t.Errorf("only %d methods apply", applied)
	}
}

func TestEveryScheduleSolvesALassoUnderAnAudit(t *testing.T) {
	for _, schedule := range framework.Schedules() {
		settings := framework.Settings{Schedule: schedule, Audit: true, Tolerance: 1e-5, MaxSteps: 100_000}
		wantNear(t, string(schedule), solved(t, minimize.Settings{Settings: settings}, lasso()...).X, vector{-2, 0, -1}, 1e-3)
	}
}

func TestASizeThatVanishesAtTheAnswer(t *testing.T) {
	a, x := dense(4, 3, normal(1, 12)...), vector{1, 2, 3}
	b := make(vector, 4)
	a.Apply(b, x)
	for _, u := range allUnits {
		norm := func(n int, weight float64) function { return must(convex.Norm1[float64](n, u.cost*weight)) }
		fit := func(f function) summand {
			return minimize.Through(must(convex.Scale(u.cost, must(convex.Translate(f, times[float64](u.x, b))))), a)
		}
		zero, planted := vector{0, 0, 0}, times[float64](u.x, x)
		for name, c := range map[string]struct {
			terms []summand
			want  vector
		}{
			"x, by a prox":          {[]summand{fit(must(convex.Huber[float64](4, u.x))), minimize.Term(norm(3, 100*u.x))}, zero},
			"x, with no prox of x":  {[]summand{cost(u.cost, 0, 0), minimize.Through(norm(4, 100), a)}, zero},
			"x, in a cone":          {[]summand{cost(u.cost, u.cost, u.cost), minimize.In(must(convex.NonNegative[float64](3)))}, zero},
			"the gradient":          {[]summand{fit(must(convex.Huber[float64](4, u.x)))}, planted},
			"a set's multiplier":    {[]summand{fit(must(convex.SquaredNorm(a.Range, 1))), minimize.In(must(convex.NonNegative[float64](3)))}, planted},
			"every multiplier":      {[]summand{minimize.Equal(a, times[float64](u.x, b)), minimize.In(must(convex.NonNegative[float64](3)))}, planted},
			"those of an indicator": {[]summand{fit(convex.Indicator(must(convex.Point(a.Range, make(vector, 4)))))}, planted},
		} {
			t.Run(name, func(t *testing.T) {
				for _, start := range []vector{nil, times[float64](u.x, vector{5, -1, 2})} {
					wantNear(t, "x", solved(t, minimize.Settings{Start: minimize.Start{X: start}}, c.terms...).X, c.want, 1e-5)
				}
			})
		}
	}
}

func TestAConstantInTheObjectiveLoosensNothing(t *testing.T) {
	terms := lasso()
	f := must(convex.Norm1[float64](3, 1))
	value := f.Value
	f.Value, f.Conjugate = func(x vector) float64 { return 1e12 + value(x) }, nil
	terms[1] = minimize.Term(f)
	wantNear(t, "x", solved(t, minimize.Settings{}, terms...).X, vector{-2, 0, -1}, 1e-6)
}

func TestZerosAndBoundsAreExact(t *testing.T) {
	const n = 40
	y := normal(2, n)
	want := make(vector, n)
	for i, yi := range y {
		want[i] = min(max(math.Copysign(max(math.Abs(yi)-0.5, 0), yi), -0.7), 0.7)
	}
	box, norm := minimize.In(must(convex.BallInf[float64](n, 0.7))), minimize.Term(must(convex.Norm1[float64](n, 0.5)))
	for _, terms := range [][]summand{{minimize.Term(nearTo(y...)), box, norm}, {norm, box, minimize.Term(nearTo(y...))}} {
		x := solved(t, minimize.Settings{}, terms...).X
		wantNear(t, "x", x, want, 1e-6)
		for i, xi := range x {
			if (xi == 0) != (want[i] == 0) || math.Abs(xi) > 0.7 {
				t.Fatalf("x[%d] = %v, want %v", i, xi, want[i])
			}
		}
	}

	selected := minimize.Through(must(convex.Norm1[float64](2, 1)), must(linear.Select[float64](3, []int{2, 0})))
	if x := solved(t, minimize.Settings{}, minimize.Term(nearTo(0.5, 0.25, 3)), selected).X; x[0] != 0 {
		t.Errorf("through a selection, x = %v", x)
	} else {
		wantNear(t, "x", x, vector{0, 0.25, 2}, 1e-6)
	}
}

func TestAViolationIsTheDistanceToTheSet(t *testing.T) {
	ball := must(convex.Ball2(space.Real[float64](1), 1))
	result := must(minimize.Solve(t.Context(), limited(1), minimize.Term(nearTo(9, 9)), minimize.In(must(convex.NonNegative[float64](2))), minimize.Into(ball, dense(1, 2, 3, 4))))
	want := 3*result.X[0] + 4*result.X[1] - 1
	if got := result.Terms[2].Violation; result.Status != framework.StepLimit || !(want > 0.01 && math.Abs(got-want) <= 1e-12) {
		t.Errorf("%s, with the violation %v, want %v", result.Status, got, want)
	}
}

func TestAWarmStartSavesSteps(t *testing.T) {
	y := normal(3, 100)
	floats.CumSum(y, y)
	cold := solved(t, minimize.Settings{}, trend[float64](units{1, 1}, y, 5)...)
	if again := solved(t, minimize.Settings{Start: cold.Resume}, trend[float64](units{1, 1}, y, 5)...); again.Steps > 10 {
		t.Errorf("from the answer it takes %d steps", again.Steps)
	}
	y[50] += 1e-3
	cold, warm := solved(t, minimize.Settings{}, trend[float64](units{1, 1}, y, 5)...), solved(t, minimize.Settings{Start: cold.Resume}, trend[float64](units{1, 1}, y, 5)...)
	if wantNear(t, "x", warm.X, cold.X, 1e-6); warm.Steps >= cold.Steps {
		t.Errorf("it takes %d steps warm, and %d cold", warm.Steps, cold.Steps)
	}
}

func TestALimitIsNotAnError(t *testing.T) {
	done, cancel := context.WithCancel(t.Context())
	cancel()
	for want, solve := range map[framework.Status]func() (minimize.Result[vector], error){
		framework.Interrupted: func() (minimize.Result[vector], error) { return minimize.Solve(done, minimize.Settings{}, lasso()...) },
		framework.StepLimit:   func() (minimize.Result[vector], error) { return minimize.Solve(t.Context(), limited(2), lasso()...) },
		framework.TimeLimit: func() (minimize.Result[vector], error) {
			return minimize.Solve(t.Context(), minimize.Settings{Settings: framework.Settings{TimeLimit: 1}}, lasso()...)
		},
	} {
		if result, err := solve(); err != nil || result.Status != want || len(result.X) != 3 || len(result.Terms) != 2 {
			t.Errorf("got %s, x = %v and the error %v; want %s", result.Status, result.X, err, want)
		}
	}
}

func TestEmptySpacesAndZeroMaps(t *testing.T) {
	solved(t, minimize.Settings{}, minimize.Term(must(convex.Norm1[float64](0, 1))))
	plane, none := space.Real[float64](2), space.Real[float64](0)
	for _, k := range []linear.Map[vector, vector]{linear.Zero(plane, none), linear.Zero(plane, plane)} {
		x := solved(t, minimize.Settings{}, minimize.Term(nearTo(1, 2)), minimize.Through(must(convex.Norm2(k.Range, 1)), k)).X
		wantNear(t, "x", x, vector{1, 2}, 1e-6)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	good := must(convex.Norm1[float64](3, 1))
	changed := func(change func(f *function)) summand {
		f := good
		change(&f)
		return minimize.Term(f)
	}
	wrongAdjoint := dense(3, 3, normal(4, 9)...)
	wrongAdjoint.Adjoint, wrongAdjoint.Both = wrongAdjoint.Apply, nil
	smooth := nearTo(1, 2, 3)
	gradient := smooth.Gradient
	smooth.Prox, smooth.DiagonalProx, smooth.Quadratic, smooth.Lipschitz, smooth.Convexity = nil, nil, nil, 0, 0
	wrongGradient := smooth
	wrongGradient.Gradient = func(dst, x vector) { gradient(dst, x); floats.Scale(2, dst) }
	for says, c := range map[string]struct {
		term     summand
		settings minimize.Settings
	}{
		"term 2: it is the zero Summand":       {},
		"term 2: its x is not that of term 1":  {term: cost(1, 2)},
		"term 2: it is not on the range":       {term: minimize.Through(good, dense(1, 3, 1, 2, 3))},
		"term 2: linear: the map has no":       {term: minimize.Equal(linear.Map[vector, vector]{}, nil)},
		"term 2: convex: the set has no":       {term: minimize.In(convex.Set[vector]{})},
		"term 2: convex: point":                {term: minimize.Equal(dense(1, 3, 1, 2, 3), vector{math.NaN()})},
		"term 2: convex: the function has no":  {term: minimize.Term(function{})},
		"neither a Prox nor a Gradient":        {term: changed(func(f *function) { f.Prox = nil })},
		"term 2: its map breaks a law: ⟨Kx":    {term: minimize.Through(good, wrongAdjoint)},
		"breaks a law: the prox beats":         {term: changed(func(f *function) { f.Prox = func(dst vector, gamma float64, x vector) { good.Prox(dst, gamma/2, x) } })},
		"breaks a law: the function lies":      {term: minimize.Term(wrongGradient)},
		"breaks a law: Fenchel–Young":          {term: changed(func(f *function) { f.Conjugate = func(vector) float64 { return 1 } })},
		"breaks a law: in each group":          {term: changed(func(f *function) { f.DiagonalProx = func(dst, _, x vector) { copy(dst, x) } })},
		"the X of the Start: it has 1":         {cost(1, 2, 3), minimize.Settings{Start: minimize.Start{X: vector{1}}}},
		"the Start has 1 multipliers for 2":    {cost(1, 2, 3), minimize.Settings{Start: minimize.Start{Multipliers: []vector{nil}}}},
		"in the Start: coordinate 0 is NaN":    {cost(1, 2, 3), minimize.Settings{Start: minimize.Start{Multipliers: []vector{nil, {math.NaN(), 0, 0}}}}},
		"the tolerance 2":                      {cost(1, 2, 3), minimize.Settings{Settings: framework.Settings{Tolerance: 2}}},
		`"simplex"`:                            {cost(1, 2, 3), minimize.Settings{Instance: "simplex"}},
		"term 2 has no Prox, and is not a qua": {minimize.Term(smooth), minimize.Settings{Instance: "dradmm"}},
	} {
		result, err := minimize.Solve(t.Context(), c.settings, lasso()[0], c.term)
		if err == nil || !strings.Contains(err.Error(), says) || result.Status != "" {
			t.Errorf("got %q and the error %.300v; want one that says %q", result.Status, err, says)
		}
	}
	if _, err := minimize.Solve[vector](t.Context(), minimize.Settings{}); err == nil {
		t.Error("an empty sum is accepted")
	}
}
