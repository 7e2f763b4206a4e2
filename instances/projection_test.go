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
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

type (
	realComposite = operator.Composite[reals, reals]
	realMap       = linear.Map[reals, reals]
	realTerm      = operator.Term[reals, reals]
)

var projections = map[string]func(realComposite, instances.ProjectionSettings) (framework.Instance[realPair], error){
	"projective-splitting": instances.ProjectiveSplitting[reals, reals], "spingarn": instances.Spingarn[reals, reals],
}

// combined returns ax + by.
func combined(a float64, x reals, b float64, y reals) reals {
	return floats.AddScaledTo(make(reals, len(x)), floats.ScaleTo(make(reals, len(x)), a, x), b, y)
}

// solvedWithProofs runs an instance from 0, and wants every step proved if the run is audited.
func solvedWithProofs[Z any](t *testing.T, instance framework.Instance[Z], settings framework.Settings) framework.Result[Z] {
	t.Helper()
	settings.Observer = func(r framework.Record) {
		if settings.Audit && r.Inclusion != enlargement.Proved {
			t.Errorf("step %d is not proved", r.Step)
		}
	}
	result, err := framework.Solve(t.Context(), instance, instance.Setting().Operator.Space.New(), settings)
	if err != nil || result.Status != framework.Solved {
		t.Fatalf("%s after %d steps: %v", result.Status, result.Steps, err)
	}
	return result
}

// The loop takes a pair from each graph, and projects on the zero set of the affine function
// φ(z, w) = ⟨z − x, a + K*w⟩ + ⟨Kz − y, b − w⟩.
func TestProjectiveSplittingProjectsOnTheSeparator(t *testing.T) {
	const s, dual = 0.3, 1.7
	c := newPlanter[float64](3, 1, 1).composite(true, false)
	p, z, w := c.problem, c.start.First, c.start.Second
	k := func(x reals) reals { return applied(p.Map.Apply, len(w), x) }
	adjoint := func(b reals) reals { return applied(p.Map.Adjoint, len(z), b) }
	follows(t, built(instances.ProjectiveSplitting(p, instances.ProjectionSettings{StepSize: s, DualStepSize: dual})), c.start, func() reals {
		x := resolved(p.Smooth, s, combined(1, z, -s, adjoint(w)))
		a := applied(p.Smooth.Apply, len(x), x)
		y := resolved(p.Outer, 1/dual, combined(1, k(z), 1/dual, w))
		b := combined(1, w, dual, combined(1, k(z), -1, y))
		phi := floats.Dot(combined(1, z, -1, x), combined(1, a, 1, adjoint(w))) + floats.Dot(combined(1, k(z), -1, y), combined(1, b, -1, w))
		u, v := combined(1, a, 1, adjoint(b)), combined(1, y, -1, k(x))
		length := phi / (s*floats.Dot(u, u) + dual*floats.Dot(v, v))
		z, w = combined(1, z, -length*s, u), combined(1, w, -length*dual, v)
		return slices.Concat(z, w)
	})
}

// With unit steps, the method is the proximal point method on the partial inverse of A × B with
// respect to the graph of K, at the points (x, Kx) + (−K*b, b).
func TestSpingarnIsTheProximalPointMethodOnThePartialInverse(t *testing.T) {
	const n = 5
	p := newPlanter[float64](2, 1, 1)
	dense, wide := built(linear.Dense[float64](p.matrix(3, n, 1))), built(linear.Dense[float64](mat.NewDense(1, n, reals{1, 0, 2, 0, 2})))
	wide.CoGram = 9
	for name, k := range map[string]realMap{
		"Gram": built(linear.Scale(2, linear.Identity(dense.Domain))), "zero": linear.Zero(dense.Domain, dense.Range), "CoGram": wide,
		"GramSolve": built(linear.Diagonal(p.vector(n, 1))), "wide": dense, "tall": built(linear.Dense[float64](p.matrix(8, n, 1))),
		"sparse": built(linear.Difference[float64](n)), "functions": built(linear.FromFunctions(dense.Domain, dense.Range, dense.Apply, dense.Adjoint)),
	} {
		t.Run(name, func(t *testing.T) {
			m, entries := k.Range.Dim(), built(linear.Materialize(k))
			problem := realComposite{Backward: through(p.monotone(1, 1), p.vector(n, 1), p.vector(n, 1)), Map: k, Outer: p.norm1(m)}
			// basis takes (x, b) to (x − K*b, Kx + b), and its first n columns span the graph.
			basis := mat.NewDense(n+m, n+m, nil)
			for i := range n + m {
				basis.Set(i, i, 1)
			}
			basis.Slice(n, n+m, 0, n).(*mat.Dense).Copy(entries)
			basis.Slice(0, n, n, n+m).(*mat.Dense).Scale(-1, entries.T())
			var inverse, onGraph mat.Dense
			if err := inverse.Inverse(basis); err != nil {
				t.Fatal(err)
			}
			onGraph.Mul(basis.Slice(0, n+m, 0, n), inverse.Slice(0, n, 0, n+m))
			both := operator.Operator[reals]{Space: space.Real[float64](n + m), Resolve: func(dst reals, gamma float64, v reals) {
				copy(dst, slices.Concat(resolved(problem.Backward, gamma, v[:n]), resolved(problem.Outer, gamma, v[n:])))
			}}
			partial := built(operator.PartialInverse(both, built(linear.Dense[float64](&onGraph))))
			start := realPair{First: p.vector(n, 1), Second: p.vector(m, 1)}
			point := applied(built(linear.Dense[float64](basis)).Apply, n+m, slices.Concat(start.First, start.Second))
			follows(t, built(instances.Spingarn(problem, instances.ProjectionSettings{StepSize: 1, DualStepSize: 1})), start, func() reals {
				point = resolved(partial, 1, point)
				return applied(built(linear.Dense[float64](&inverse)).Apply, n+m, point)
			})
		})
	}
}

func TestSpingarnOnAMapTooLargeToStore(t *testing.T) {
	const n = 4200
	p := newPlanter[float64](1, 1, 1)
	stored := built(linear.Difference[float64](n))
	products, free := 0, realMap{Domain: stored.Domain, Range: stored.Range, Adjoint: stored.Adjoint, Bound: 2}
	free.Apply = func(dst, x reals) {
		products++
		stored.Apply(dst, x)
	}
	box, outer, settings := p.box(n), p.norm1(n-1), instances.ProjectionSettings{StepSize: 1, DualStepSize: 0.5}
	sameIterates(t, built(instances.Spingarn(realComposite{Backward: box, Map: free, Outer: outer}, settings)),
		built(instances.Spingarn(realComposite{Backward: box, Map: stored, Outer: outer}, settings)),
		realPair{First: p.vector(n, 1), Second: p.vector(n-1, 1)}, framework.Plain)
	if products >= n/2 {
		t.Errorf("25 steps took %d products", products)
	}
}

// The solution is planted: each term gets a pair of its graph at Kᵢx, and a strongly monotone A closes the sum.
func TestASumOfFiveTerms(t *testing.T) {
	const n = 6
	p := newPlanter[float64](3, 1, 1)
	x, pull := p.vector(n, 1), make(reals, n)
	var terms []realTerm
	for i, k := range []realMap{
		built(linear.Dense[float64](p.matrix(2, n, 1))), built(linear.Difference[float64](n)), {},
		built(linear.Dense[float64](p.matrix(9, n, 2))), built(linear.Diagonal(p.vector(n, 1))),
	} {
		whole := k
		if k.Apply == nil {
			whole = linear.Identity(space.Real[float64](n))
		}
		m := whole.Range.Dim()
		outer := []func(int) operator.Operator[reals]{p.box, p.norm1}[i%2](m)
		v := p.vector(m, 2)
		y := resolved(outer, 1, v)
		outer = built(operator.Shift(outer, combined(1, applied(whole.Apply, m, x), -1, y), make(reals, m)))
		floats.Add(pull, applied(whole.Adjoint, n, combined(1, v, -1, y)))
		terms = append(terms, realTerm{Map: k, Outer: outer})
	}
	problem := built(operator.CompositeSum(terms...))
	problem.Smooth = through(p.monotone(1, 0), x, negated(pull))
	for _, name := range []string{"projective-splitting", "spingarn", "chambolle-pock", "condat-vu", "tseng"} {
		t.Run(name, func(t *testing.T) {
			result := solvedWithProofs(t, built(instances.Build(name, problem)), framework.Settings{Tolerance: 1e-8, Audit: true, MaxSteps: 20_000})
			if !near(result.Point.First, x, 1e-6) {
				t.Errorf("got %v, want %v", result.Point.First, x)
			}
		})
	}
}

// The problem is to minimize c‖Ax − y‖²/2 + c‖Kx‖₁, with c and the units of Kx changed by powers of 2.
func TestTheDefaultStepsOfProjectionsIgnoreUnits(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	a, y, k := built(linear.Dense[float64](p.matrix(9, 6, 1))), p.vector(9, 1), built(linear.Dense[float64](p.matrix(4, 6, 1)))
	for name, construct := range projections {
		run := func(c, unit float64) reals {
			instance := built(construct(realComposite{
				Smooth: built(operator.Scale(c, built(operator.Subdifferential(built(convex.LeastSquares(a, y)))))),
				Map:    built(linear.Scale(unit, k)), Outer: built(operator.Subdifferential(built(convex.Norm1[float64](4, c/unit)))),
			}, instances.ProjectionSettings{}))
			return iterates(t, instance, instance.Setting().Operator.Space.New(), firstSteps(framework.Plain))[24].next[:6]
		}
		if got, want := run(0x1p20, 0x1p-15), run(1, 1); !near(got, want, 1e-10) {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestProjectionsRefuse(t *testing.T) {
	p := newPlanter[float64](1, 1, 1)
	for name, construct := range projections {
		_, err := construct(p.composite(true, true).problem, instances.ProjectionSettings{})
		if !errors.Is(err, instances.ErrNotApplicable) || !strings.Contains(err.Error(), "Condat–Vũ") {
			t.Errorf("%s: terms with no joint resolvent give %v", name, err)
		}
		for _, settings := range []instances.ProjectionSettings{
			{StepSize: -1}, {DualStepSize: math.NaN()}, {StepSize: 1e10, DualStepSize: 1e10}, {StepSize: 1e-200, DualStepSize: 1e-200},
		} {
			if _, err := construct(p.composite(true, false).problem, settings); err == nil || !strings.Contains(err.Error(), "StepSize") {
				t.Errorf("%s: %+v gives %v", name, settings, err)
			}
		}
	}
}
