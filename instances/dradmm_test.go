package instances_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// twoQuadratics has every matrix general, and H and G singular.
type twoQuadratics struct {
	admmProblem
	settings admmSettings
	start    admmPoint
}

func newTwoQuadratics(theta float64) twoQuadratics {
	d := admmDraw[float64]{rand.New(rand.NewPCG(2, 2)), 1}
	return twoQuadratics{
		admmProblem{
			First: built(convex.Quadratic(d.matrix(3, 3, 3, true), d.vector(3))), FirstMap: d.matrix(2, 3, 2, false),
			Second: built(convex.Quadratic(d.matrix(4, 4, 4, true), d.vector(4))), SecondMap: d.matrix(2, 4, 1, false), Target: d.vector(2),
		},
		admmSettings{Penalty: 0.7, Relaxation: theta, First: admmBlock{Proximal: d.matrix(3, 3, 1, true)}, Second: admmBlock{Proximal: d.matrix(4, 4, 2, true)}},
		admmPoint{First: d.vector(3), Second: d.vector(4), Third: d.vector(2)},
	}
}

func times(m mat.Matrix, v []float64) []float64 {
	var product mat.VecDense
	product.MulVec(m, mat.NewVecDense(len(v), v))
	return product.RawVector().Data
}

func plus(x []float64, a float64, y []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, a, y)
}

// argmin minimizes h(v) − ⟨x, Kv⟩ + β‖Kv − target‖²/2 + weight·‖v − center‖²_P/2 by elimination.
func argmin(h convex.Function[[]float64], k, p mat.Matrix, x, target, center []float64, beta, weight float64) []float64 {
	var hessian, proximal mat.Dense
	hessian.Mul(k.T(), k)
	hessian.Scale(beta, &hessian)
	hessian.Add(&hessian, h.Quadratic().Hessian)
	proximal.Scale(weight, p)
	hessian.Add(&hessian, &proximal)
	right := plus(plus(times(k.T(), plus(x, beta, target)), 1, times(&proximal, center)), -1, h.Quadratic().Linear)
	var v mat.VecDense
	if err := v.SolveVec(&hessian, mat.NewVecDense(len(right), right)); err != nil {
		panic(err)
	}
	return v.RawVector().Data
}

func TestPlainDRADMMIsRecursionTwo(t *testing.T) {
	for _, theta := range []float64{0.3, 1, 1.6} {
		q := newTwoQuadratics(theta)
		d, c, beta := q.FirstMap.Matrix, q.SecondMap.Matrix, q.settings.Penalty
		s, y, x := q.start.First, q.start.Second, q.start.Third
		method := built(instances.DRADMM(q.admmProblem, q.settings))
		for it, err := range framework.Steps(t.Context(), method, q.start, framework.Settings{Schedule: framework.Plain, MaxSteps: 20, Audit: true}) {
			if err != nil {
				t.Fatal(err)
			}
			s = argmin(q.First, d, q.settings.First.Proximal.Matrix, x, plus(q.Target, -1, times(c, y)), s, beta, 1)
			y = argmin(q.Second, c, q.settings.Second.Proximal.Matrix, x, plus(q.Target, -1, times(d, s)), y, beta, 1)
			x = plus(x, -theta*beta, plus(plus(times(c, y), 1, times(d, s)), -1, q.Target))
			agree(t, "s, y, x", slices.Concat(it.Next.First, it.Next.Second, it.Next.Third), slices.Concat(s, y, x), 1e-12)
		}
	}
}

func TestDRADMMReturnsTheTupleOf53(t *testing.T) {
	q := newTwoQuadratics(1.3)
	method := built(instances.DRADMM(q.admmProblem, q.settings))
	result := built(framework.Solve(t.Context(), method, q.start, framework.Settings{Schedule: framework.Dynamic, Tolerance: 1e-2}))
	v := built(method.Solution(result))
	d, c, h, g := q.FirstMap.Matrix, q.SecondMap.Matrix, q.settings.First.Proximal.Matrix, q.settings.Second.Proximal.Matrix
	dg, df := make([]float64, 3), make([]float64, 4)
	q.First.Gradient(dg, v.First)
	q.Second.Gradient(df, v.Second)
	agree(t, "Hb̃", times(h, v.FirstResidual), plus(dg, -1, times(d.T(), v.Multiplier)), 1e-13)
	agree(t, "Gã + C*q̃", plus(times(g, v.SecondResidual), 1, times(c.T(), v.CouplingResidual)), plus(df, -1, times(c.T(), v.Multiplier)), 1e-13)
	agree(t, "p̃", v.ConstraintResidual, plus(plus(times(c, v.Second), 1, times(d, v.First)), -1, q.Target), 1e-13)
	norm := math.Sqrt(floats.Dot(v.FirstResidual, times(h, v.FirstResidual)) + floats.Dot(v.SecondResidual, times(g, v.SecondResidual)) +
		floats.Dot(v.CouplingResidual, v.CouplingResidual)/0.7 + 0.7*1.3*floats.Dot(v.ConstraintResidual, v.ConstraintResidual))
	if agree(t, "(50)", []float64{result.Certificate.Residual}, []float64{norm}, 1e-13); !(norm <= 1e-2) || !(norm >= 1e-4) {
		t.Errorf("the residual is %g", norm)
	}
}

func TestEveryWayToSolveTheSubproblemsAgrees(t *testing.T) {
	q := newTwoQuadratics(1.2)
	own := admmBlock{Proximal: q.settings.Second.Proximal, Solve: func(dst []float64, p *instances.ADMMSubproblem[[]float64, []float64]) error {
		copy(dst, argmin(q.Second, q.SecondMap.Matrix, q.settings.Second.Proximal.Matrix, p.Multiplier, p.Target, p.Center, p.Penalty, p.Weight))
		return nil
	}}
	var want []float64
	for _, settings := range []admmSettings{
		{}, q.settings, {Second: own}, {Second: admmBlock{Linearize: true}}, {First: admmBlock{Linearize: true}},
		{First: admmBlock{Proximal: linear.Identity(q.First.Space)}}, {Penalty: 300, Adaptive: true},
	} {
		for _, schedule := range []framework.Schedule{framework.Plain, framework.Warm} {
			result, err := framework.Solve(t.Context(), built(instances.DRADMM(q.admmProblem, settings)), q.start,
				framework.Settings{Schedule: schedule, Tolerance: 1e-10, Audit: !settings.Adaptive || schedule == framework.Warm})
			if err != nil || result.Status != framework.Solved {
				t.Fatalf("%+v under %s: %+v, error %v", settings, schedule, result.Summary, err)
			}
			got := slices.Concat(result.Point.First, result.Point.Second, result.Point.Third)
			if want == nil {
				want = got
			}
			agree(t, "the solution", got, want, 1e-8)
		}
	}
}

func TestAnAdaptivePenaltyRecoversFromABadOne(t *testing.T) {
	q := newTwoQuadratics(1)
	steps := func(method framework.Instance[admmPoint]) int {
		return built(framework.Solve(t.Context(), method, q.start, framework.Settings{})).Steps
	}
	adaptive := built(instances.DRADMM(q.admmProblem, admmSettings{Penalty: 1000, Adaptive: true}))
	first, again, fixed := steps(adaptive), steps(adaptive), steps(built(instances.DRADMM(q.admmProblem, admmSettings{Penalty: 1000})))
	if first != again || 10*first > fixed {
		t.Errorf("%d steps, then %d; %d with β fixed", first, again, fixed)
	}
}

// The problem is sparse, and y is in float32: min ‖s − signal‖²/2 + 100‖y‖₁ with y = ∇s.
func TestDRADMMDenoisesAStepInMixedTypes(t *testing.T) {
	const n = 200
	signal, want := make([]float64, n), make([]float64, n)
	for i := range n {
		signal[i] = float64(10 * (2 * i / n))
		want[i] = signal[i] + 100.0/(n/2)*float64(1-2*(2*i/n))
	}
	differences := space.Real[float64](n - 1)
	widen := built(linear.FromFunctions(space.Real[float32](n-1), differences,
		func(dst []float64, y []float32) {
			for i := range y {
				dst[i] = -float64(y[i])
			}
		},
		func(dst []float32, x []float64) {
			for i := range x {
				dst[i] = -float32(x[i])
			}
		}))
	widen.Gram = 1
	method := built(instances.DRADMM(operator.Constrained[[]float64, []float32, []float64]{
		First: built(convex.LeastSquares(linear.Identity(space.Real[float64](n)), signal)), FirstMap: built(linear.Difference[float64](n)),
		Second: built(convex.Norm1[float32](n-1, 100)), SecondMap: widen, Target: differences.New(),
	}, instances.ADMMSettings[[]float64, []float32, []float64]{Penalty: 20}))
	result, err := framework.Solve(t.Context(), method, method.Setting().Operator.Space.New(), framework.Settings{Tolerance: 1e-2, Audit: true})
	if err != nil || result.Status != framework.Solved {
		t.Fatalf("%+v, error %v", result.Summary, err)
	}
	agree(t, "s", result.Point.First, want, math.Sqrt(20)*1e-2) // ‖r̃‖ ≤ √β·ρ, and g is 1-strongly convex
}

func TestDRADMMRefusesBadParameters(t *testing.T) {
	q := newTwoQuadratics(1)
	indefinite := byRows([][]float64{{1, 0, 0}, {0, -0.01, 0}, {0, 0, 1}})
	for _, c := range []struct {
		settings admmSettings
		want     string
	}{
		{admmSettings{Relaxation: math.Phi}, "θ"}, {admmSettings{Relaxation: -1}, "θ"}, {admmSettings{Relaxation: math.NaN()}, "θ"},
		{admmSettings{Relaxation: 1e-20}, "σ rounds to 1"}, {admmSettings{Penalty: -1}, "β"}, {admmSettings{Penalty: math.Inf(1)}, "β"},
		{admmSettings{First: admmBlock{Proximal: indefinite}}, "not positive semidefinite"},
		{admmSettings{First: admmBlock{Proximal: byRows([][]float64{{1, 1, 0}, {0, 1, 0}, {0, 0, 1}})}}, "not self-adjoint"},
		{admmSettings{Second: q.settings.First}, "differ"},
		{admmSettings{Second: admmBlock{Curvature: 0.01}}, "below β‖K‖²"},
		{admmSettings{First: admmBlock{Linearize: true, Proximal: q.settings.First.Proximal}}, "neither may be given"},
	} {
		if _, err := instances.DRADMM(q.admmProblem, c.settings); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
	if _, err := instances.DRADMM(admmProblem{}, admmSettings{}); err == nil {
		t.Error("an empty problem is accepted")
	}
}

func TestAnUnboundedSubproblemIsAnError(t *testing.T) {
	q := newTwoQuadratics(1)
	q.First = built(convex.Linear(q.First.Space, []float64{1, 2, 3}))
	_, err := framework.Solve(t.Context(), built(instances.DRADMM(q.admmProblem, admmSettings{})), q.start, framework.Settings{})
	if err == nil || !strings.Contains(err.Error(), "(42): its quadratic is unbounded below") {
		t.Errorf("error %v", err)
	}
}

func TestADRADMMStepAllocatesNothing(t *testing.T) {
	for seed := range uint64(20) {
		method, start := drawADMM[float64](seed, 1)
		for it, err := range framework.Steps(t.Context(), method, start, framework.Settings{}) {
			if err != nil {
				t.Fatal(err)
			}
			zs := method.Setting().Operator.Space
			in := framework.State[admmPoint]{Point: it.Point, Anchor: it.Anchor, K: 1, Step: 2}
			out := framework.Step[admmPoint]{Trial: zs.New(), Next: zs.New()}
			if allocations := testing.AllocsPerRun(10, func() {
				in.Mu += 0.1 // a new factorization too
				if err := method.Step(&out, &in); err != nil {
					t.Fatal(err)
				}
			}); allocations != 0 {
				t.Errorf("seed %d: %v allocations", seed, allocations)
			}
			break
		}
	}
}
