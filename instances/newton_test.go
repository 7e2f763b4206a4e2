package instances_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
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

// bent returns z ↦ (φ(zᵢ)), given φ and φ′.
func bent(n int, phi, slope func(float64) float64) operator.Operator[reals] {
	each := func(dst, z reals, f func(float64) float64) reals {
		for i, x := range z {
			dst[i] = f(x)
		}
		return dst
	}
	return operator.Operator[reals]{
		Space: space.Real[float64](n), Apply: func(dst, z reals) { each(dst, z, phi) },
		Jacobian: func(z reals) linear.Map[reals, reals] { return built(linear.Diagonal(each(make(reals, n), z, slope))) },
	}
}

// twistedCubic returns z ↦ Sz + z³ + arctan z + q, with S skew, whose value at z* is the given one.
func twistedCubic(p planter[float64], skew linear.Map[reals, reals], solution, value reals) operator.Operator[reals] {
	f := built(operator.Sum(built(operator.Affine(skew, nil)), bent(p.n,
		func(x float64) float64 { return x*x*x + math.Atan(x) }, func(x float64) float64 { return 3*x*x + 1/(1+x*x) })))
	q := make(reals, p.n)
	f.Apply(q, solution)
	return built(operator.Shift(f, nil, floats.SubTo(q, value, q)))
}

func planterOf(seed uint64, n int) planter[float64] {
	return planter[float64]{rand.New(rand.NewPCG(seed, 9)), n, 1, 1}
}

func skewMap(p planter[float64]) linear.Map[reals, reals] {
	var skew mat.Dense
	a := p.matrix(p.n, p.n, 1/math.Sqrt(float64(p.n)))
	skew.Sub(a, a.T())
	return built(linear.Dense[float64](&skew))
}

func solveByNewton(t *testing.T, p operator.Inclusion[reals], start, solution reals, steps int) int {
	t.Helper()
	result, err := framework.Solve(t.Context(), built(instances.Build("newton-extragradient", p)), start, framework.Settings{Tolerance: 1e-10, MaxSteps: 500})
	if miss := floats.Distance(result.Point, solution, 2); err != nil || result.Status != framework.Solved || result.Steps >= steps || !(miss <= 1e-9) {
		t.Errorf("%s after %d steps, %g from the solution: %v", result.Status, result.Steps, miss, err)
	}
	return result.Steps
}

func TestNewtonSolvesANonlinearEquationInUnder30Steps(t *testing.T) {
	for _, n := range []int{2, 10, 50, 150} {
		var steps []int
		for seed := range uint64(5) {
			p := planterOf(seed, n)
			solution := p.vector(n, 1)
			f := twistedCubic(p, skewMap(p), solution, make(reals, n))
			steps = append(steps, solveByNewton(t, operator.Inclusion[reals]{Forward: f}, p.vector(n, 3), solution, 30))
		}
		t.Logf("%d dimensions: %v steps", n, steps)
	}
}

func TestNewtonsInnerSolvers(t *testing.T) {
	const n = 600
	p := planterOf(1, n)
	var entries []linear.Entry
	for i := range n - 1 {
		entries = append(entries, linear.Entry{Row: i, Col: i + 1, Value: 2}, linear.Entry{Row: i + 1, Col: i, Value: -2})
	}
	skew, solution := built(linear.Sparse[float64](built(linear.NewSparseMatrix(n, n, entries)))), p.vector(n, 1)
	sparse := twistedCubic(p, skew, solution, make(reals, n))
	products := sparse
	products.Jacobian = func(z reals) linear.Map[reals, reals] {
		j := sparse.Jacobian(z)
		j.Matrix = nil
		return j
	}
	box := p.box(n)
	corner, normal := p.graphPoint(box)

	// A logistic loss, made strongly convex and tilted so that a known point is the minimizer.
	labels := make(reals, 50)
	for i := range labels {
		labels[i] = float64(1 - i%2*2)
	}
	loss := built(convex.Compose(built(convex.Logistic(labels)), built(linear.Dense[float64](p.matrix(len(labels), n, 0.2)))))
	loss = built(convex.AddSquaredNorm(loss, 0.1))
	through := func(z, value reals) operator.Operator[reals] {
		tilt := make(reals, n)
		loss.Gradient(tilt, z)
		return built(operator.Subdifferential(built(convex.Tilt(loss, floats.SubTo(tilt, value, tilt)))))
	}
	norm := p.norm1(n)
	kinked, subgradient := p.graphPoint(norm)

	for name, c := range map[string]struct {
		problem  operator.Inclusion[reals]
		solution reals
	}{
		"sparse factors":      {operator.Inclusion[reals]{Forward: sparse}, solution},
		"normal equations":    {operator.Inclusion[reals]{Forward: products}, solution},
		"conjugate gradients": {operator.Inclusion[reals]{Smooth: through(solution, make(reals, n))}, solution},
		"Tseng":               {operator.Inclusion[reals]{Forward: twistedCubic(p, skew, corner, negated(normal)), Backward: box}, corner},
		"FISTA":               {operator.Inclusion[reals]{Smooth: through(kinked, negated(subgradient)), Backward: norm}, kinked},
	} {
		t.Run(name, func(t *testing.T) { t.Log(solveByNewton(t, c.problem, nil, c.solution, 40), "steps") })
	}
}

// On arctan, Newton's own step diverges from beyond 1.4. On log it leaves the domain.
func TestNewtonFromFarAway(t *testing.T) {
	for name, c := range map[string]struct {
		f               operator.Operator[reals]
		start, solution float64
		steps           int
	}{
		"arctan": {bent(1, math.Atan, func(x float64) float64 { return 1 / (1 + x*x) }), 1e4, 0, 40},
		"log":    {bent(1, math.Log, func(x float64) float64 { return 1 / x }), 1e3, 1, 40},
		"exp":    {bent(1, math.Expm1, math.Exp), 50, 0, 200},
	} {
		t.Run(name, func(t *testing.T) {
			t.Log(solveByNewton(t, operator.Inclusion[reals]{Forward: c.f}, reals{c.start}, reals{c.solution}, c.steps), "steps")
		})
	}
}

func TestNewtonWithoutASolutionEnds(t *testing.T) {
	p := operator.Inclusion[reals]{Forward: bent(1, func(x float64) float64 { return 2 + math.Tanh(x) }, func(x float64) float64 { return math.Pow(math.Cosh(x), -2) })}
	result, err := framework.Solve(t.Context(), built(instances.NewtonExtragradient(p, instances.NewtonSettings{})), nil, framework.Settings{MaxSteps: 300})
	if err != nil || result.Status == framework.Solved {
		t.Errorf("%s: %v", result.Status, err)
	}
}

func TestNewtonsErrors(t *testing.T) {
	right := bent(2, math.Sinh, math.Cosh)
	with := func(j linear.Map[reals, reals]) operator.Inclusion[reals] {
		wrong := right
		wrong.Jacobian = func(reals) linear.Map[reals, reals] { return j }
		return operator.Inclusion[reals]{Forward: built(operator.Scale(2, wrong))}
	}
	notFinite := linear.Identity(right.Space)
	notFinite.Apply = func(dst, _ reals) { dst[0], dst[1] = math.NaN(), 0 }
	equation := operator.Inclusion[reals]{Forward: right}
	for i, c := range []struct {
		says         string
		problem      operator.Inclusion[reals]
		settings     instances.NewtonSettings
		inapplicable bool
	}{
		{"σ = 1", equation, instances.NewtonSettings{Sigma: 1}, false},
		{"JacobianLipschitz is NaN", equation, instances.NewtonSettings{JacobianLipschitz: math.NaN()}, false},
		{"tseng", operator.Inclusion[reals]{Forward: operator.Operator[reals]{Space: right.Space, Apply: right.Apply}}, instances.NewtonSettings{}, true},
		{"proximal-point", operator.Inclusion[reals]{Backward: planterOf(1, 2).box(2)}, instances.NewtonSettings{}, true},
		{"the Jacobian", with(linear.Map[reals, reals]{}), instances.NewtonSettings{}, false},
		{"the Jacobian", with(linear.Identity(space.Real[float64](3))), instances.NewtonSettings{}, false},
		{"the Jacobian: its norm is", with(notFinite), instances.NewtonSettings{}, false},
	} {
		instance, err := instances.NewtonExtragradient(c.problem, c.settings)
		if err == nil {
			_, err = framework.Solve(t.Context(), instance, reals{1, 2}, framework.Settings{})
		}
		if !strings.Contains(fmt.Sprint(err), c.says) || errors.Is(err, instances.ErrNotApplicable) != c.inapplicable {
			t.Errorf("case %d: want an error about %q, got %v", i, c.says, err)
		}
	}
}
