package instances_test

import (
	"errors"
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

// A correlatedLasso is ‖Ax − b‖²/2 + weight·‖x‖₁, in which neighbouring columns of A have the
// correlation 0.99.
type correlatedLasso struct {
	a      *mat.Dense
	b      reals
	weight float64
}

func newCorrelatedLasso(seed uint64) correlatedLasso {
	const rows, cols, correlation = 60, 30, 0.99
	random := rand.New(rand.NewPCG(seed, 7))
	l := correlatedLasso{a: mat.NewDense(rows, cols, nil), b: make(reals, rows), weight: 0.1}
	for i := range rows {
		x := random.NormFloat64()
		for j := range cols {
			x = correlation*x + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
			l.a.Set(i, j, x)
		}
		l.b[i] = l.a.At(i, 3) - 2*l.a.At(i, 11) + l.a.At(i, 25) + 0.3*random.NormFloat64()
	}
	return l
}

func (l correlatedLasso) problem() operator.Inclusion[reals] {
	_, n := l.a.Dims()
	return operator.Inclusion[reals]{
		Smooth:   built(operator.Subdifferential(built(convex.LeastSquares(built(linear.Dense[float64](l.a)), l.b)))),
		Backward: built(operator.Subdifferential(built(convex.Norm1[float64](n, l.weight)))),
	}
}

// shrink is the proximal gradient step from y.
func (l correlatedLasso) shrink(y reals, lambda float64) reals {
	var residual, gradient mat.VecDense
	residual.MulVec(l.a, mat.NewVecDense(len(y), y))
	residual.SubVec(&residual, mat.NewVecDense(len(l.b), l.b))
	gradient.MulVec(l.a.T(), &residual)
	x := make(reals, len(y))
	for i := range x {
		v := y[i] - lambda*gradient.AtVec(i)
		x[i] = math.Copysign(max(math.Abs(v)-lambda*l.weight, 0), v)
	}
	return x
}

func TestFISTAWithoutRestartsIsBeckAndTeboullesRecursion(t *testing.T) {
	const steps = 600
	l := newCorrelatedLasso(1)
	p := l.problem()
	lambda, x := 0.99/p.Smooth.Lipschitz, slices.Repeat(reals{1}, p.Smooth.Space.Dim())
	got := iterates(t, built(instances.FISTA(p, instances.StepSettings{StepSize: lambda})), x,
		framework.Settings{Tolerance: 1e-60, MaxSteps: steps, NoRestarts: true})
	if len(got) != steps {
		t.Fatalf("the run took %d steps", len(got))
	}
	y, momentum := slices.Clone(x), 1.0
	for k := range steps {
		next := l.shrink(y, lambda)
		// Momentum carries each rounding error on, so in a flat direction they add up to k² of them.
		if !near(got[k].trial, next, 64*0x1p-53*float64((k+1)*(k+1))) {
			t.Fatalf("iterate %d is %v, want %v", k+1, got[k].trial, next)
		}
		following := (1 + math.Sqrt(1+4*momentum*momentum)) / 2
		for i := range y {
			y[i] = next[i] + (momentum-1)/following*(next[i]-x[i])
		}
		x, momentum = next, following
	}
}

func TestFISTATakesAFifthOfTheStepsOnAnIllConditionedLasso(t *testing.T) {
	for seed := range uint64(5) {
		p := newCorrelatedLasso(seed).problem()
		run := func(instance framework.Instance[reals], schedule framework.Schedule) framework.Result[reals] {
			result := built(framework.Solve(t.Context(), instance, nil, framework.Settings{Schedule: schedule}))
			if result.Status != framework.Solved {
				t.Fatalf("seed %d: %s after %d steps", seed, result.Status, result.Steps)
			}
			return result
		}
		slow := run(built(instances.Build("forward-backward", p)), framework.Plain)
		fast := run(built(instances.Build("fista", p)), "")
		searched := run(built(instances.FISTA(p, instances.StepSettings{Backtrack: true})), "")
		t.Logf("seed %d: forward-backward takes %d steps, FISTA %d, and with Backtrack %d", seed, slow.Steps, fast.Steps, searched.Steps)
		for _, result := range []framework.Result[reals]{fast, searched} {
			if 5*result.Steps > slow.Steps || !near(result.Point, slow.Point, 1e-4) {
				t.Errorf("seed %d: %d steps against %d, to points %g apart", seed, result.Steps, slow.Steps, floats.Distance(result.Point, slow.Point, 2))
			}
		}
	}
}

func TestFISTARecoversFromAnyFirstStep(t *testing.T) {
	p := newCorrelatedLasso(2).problem()
	known := built(framework.Solve(t.Context(), built(instances.FISTA(p, instances.StepSettings{})), nil, framework.Settings{}))
	f := *p.Smooth.Function
	p.Smooth = built(operator.Subdifferential(convex.Function[reals]{Space: f.Space, Value: f.Value, Gradient: f.Gradient}))
	for _, first := range []float64{0, 1e-6 / f.Lipschitz, 1e6 / f.Lipschitz} {
		instance := built(instances.FISTA(p, instances.StepSettings{StepSize: first, Backtrack: true}))
		result := built(framework.Solve(t.Context(), instance, nil, framework.Settings{}))
		t.Logf("from λL = %g: %d steps, against %d with a known L", first*f.Lipschitz, result.Steps, known.Steps)
		if result.Status != framework.Solved || result.Steps > 2*known.Steps || !near(result.Point, known.Point, 1e-4) {
			t.Errorf("from λ = %g: %s after %d steps, against %d with a known L", first, result.Status, result.Steps, known.Steps)
		}
	}
}

func TestFISTASaysWhatIsWrong(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	good, skew := p.inclusion(p.box(p.n), 0).problem, p.affine(1).problem.Forward
	for says, c := range map[string]struct {
		problem      operator.Inclusion[reals]
		stepSize     float64
		inapplicable bool
	}{
		"Tseng's method":   {operator.Inclusion[reals]{Forward: skew, Smooth: good.Smooth}, 0, true},
		"forward-backward": {operator.Inclusion[reals]{Smooth: good.Smooth, Backward: skew}, 0, true},
		"must be below":    {good, 1.01 / good.Smooth.Lipschitz, false},
		"StepSize is -1":   {good, -1, false},
	} {
		_, err := instances.FISTA(c.problem, instances.StepSettings{StepSize: c.stepSize})
		if err == nil || !strings.Contains(err.Error(), says) || errors.Is(err, instances.ErrNotApplicable) != c.inapplicable {
			t.Errorf("want %q, inapplicable %v; got %v", says, c.inapplicable, err)
		}
	}
}

func TestProximalPointIsAcceleratedOnlyOnASubdifferential(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	for skew, want := range map[float64]bool{0: true, 1: false} {
		setting := built(instances.ProximalPoint(p.affine(skew).problem, instances.ProximalSettings{})).Setting()
		if err := setting.Serves(framework.Accelerated); (err == nil) != want {
			t.Errorf("with a skew part of %v: %v", skew, err)
		}
	}
}

// Σ cᵢ·xᵢ^2.5 + ⟨q, x⟩ is NaN for a negative xᵢ, where the momentum overshoots to.
func TestFISTARetreatsFromOutsideTheDomain(t *testing.T) {
	c, q, strays := reals{0.1, 1e-3, 1e-3}, reals{-0.25, 0.01, -0.0025}, 0
	f := convex.Function[reals]{
		Space: space.Real[float64](3),
		Value: func(x reals) (sum float64) {
			for i := range x {
				sum += c[i]*math.Pow(x[i], 2.5) + q[i]*x[i]
			}
			return sum
		},
		Gradient: func(dst, x reals) {
			if slices.Min(x) < 0 {
				strays++
			}
			for i := range x {
				dst[i] = 2.5*c[i]*math.Pow(x[i], 1.5) + q[i]
			}
		},
	}
	box := built(operator.NormalCone(built(convex.Box(reals{0, 0, 0}, reals{4, 4, 4}))))
	p := operator.Inclusion[reals]{Smooth: built(operator.Subdifferential(f)), Backward: box}
	for _, settings := range []instances.StepSettings{{}, {StepSize: 1}} {
		strays = 0
		result, err := framework.Solve(t.Context(), built(instances.FISTA(p, settings)), reals{3, 3, 3}, framework.Settings{Tolerance: 1e-9, MaxSteps: 1000})
		t.Logf("%+v: %d steps, %d cycles, %d evaluations outside", settings, result.Steps, result.Cycles, strays)
		if err != nil || result.Status != framework.Solved || strays == 0 || !near(result.Point, reals{1, 0, 1}, 1e-6) {
			t.Errorf("%+v: %s at %v, after %d evaluations outside: %v", settings, result.Status, result.Point, strays, err)
		}
	}
}
