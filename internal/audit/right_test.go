package audit_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/audit"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

func summed(f func(x float64) float64) func(x vector) float64 {
	return func(x vector) (sum float64) {
		for _, xi := range x {
			sum += f(xi)
		}
		return sum
	}
}

// bisected returns the resolvent of an increasing f with f(0) = 0, to within
// an absolute and a relative tolerance.
func bisected(f func(x float64) float64, absolute, relative float64) func(dst vector, gamma float64, v vector) {
	return func(dst vector, gamma float64, v vector) {
		entrywise(func(v float64) float64 {
			low, high := min(v, 0), max(v, 0)
			for high-low > absolute+relative*math.Abs(v) {
				if middle := (low + high) / 2; middle+gamma*f(middle) > v {
					high = middle
				} else {
					low = middle
				}
			}
			return (low + high) / 2
		})(dst, v)
	}
}

// awkward returns right terms whose results are far less accurate than they look.
func awkward(n int) map[string]op {
	s, norm1 := reals(n), must(convex.Norm1[float64](n, 1))
	smooth := func(value, slope func(x float64) float64) function {
		return function{Space: s, Value: summed(value), Gradient: entrywise(slope)}
	}
	hilbert := mat.NewDense(n+1, n, nil)
	hilbert.Apply(func(i, j int, _ float64) float64 { return 1 / float64(i+j+1) }, hilbert)
	// The last two rows cancel in Aᵀb.
	hilbert.SetRow(n, hilbert.RawRowView(n-1))
	k, target := must(linear.Dense[float64](hilbert)), make(vector, n+1)
	target[n-1], target[n] = 1e12, -1e12
	steep := func(x float64) float64 { return x * x * x }
	return map[string]op{
		"a constant that cancels": {Space: s, Apply: entrywise(func(x float64) float64 { return (x + 1e10) - 1e10 }), Lipschitz: 1, Monotonicity: 1},
		"single precision inside": {Space: s, Apply: entrywise(func(x float64) float64 { return float64(float32(x)) }), Cocoercivity: 1},
		"cosh − 1":                partial(smooth(func(x float64) float64 { return math.Cosh(x) - 1 }, math.Sinh)),
		"softplus about its minimum": partial(smooth(
			func(x float64) float64 { return math.Log(1+math.Exp(x)) - math.Ln2 - x/2 },
			func(x float64) float64 { return 1/(1+math.Exp(-x)) - 0.5 })),
		"a large residual":      partial(must(convex.LeastSquares(k, target))),
		"ill conditioned":       partial(must(convex.LeastSquares(k, make(vector, n+1)))),
		"a narrow Huber loss":   partial(must(convex.Compose(must(convex.Huber[float64](n+1, 1e-9)), k))),
		"bisection":             {Space: s, Resolve: bisected(steep, 0, 1e-6)},
		"bisection beside T":    {Space: s, Apply: entrywise(steep), Resolve: bisected(steep, 1e-4, 1e-15)},
		"an envelope, bisected": partial(must(convex.MoreauEnvelope(function{Space: s, Value: summed(func(x float64) float64 { return x * steep(x) / 4 }), Prox: bisected(steep, 1e-8, 1e-15)}, 1))),
		"a prox with an undeclared offset": partial(changed(must(convex.Tilt(must(convex.Tilt(norm1, slices.Repeat(vector{1e9}, n))), slices.Repeat(vector{-1e9}, n))),
			func(f *function) { f.SlopeOffset = 0 })),
		"a partial inverse": must(operator.PartialInverse(partial(norm1), linear.Identity(s))),
		"a Yosida operator": must(operator.Yosida(partial(norm1), 1e-7)),
	}
}

func TestNoiseIsNotTakenForAMistake(t *testing.T) {
	for _, n := range []int{1, 2, 12} {
		for name, term := range awkward(n) {
			t.Run(fmt.Sprint(name, "/", n), func(t *testing.T) {
				for _, exponent := range []int{-100, -40, -17, -12, -9, -8, -7, -6, -5, -3, 0, 1, 2, 5, 12} {
					for seed := range uint64(3) {
						if err := audit.Operator(structure.Of(term), roundoff, scattered(seed, n, math.Pow10(exponent))[seed:]); err != nil {
							t.Fatalf("at size 1e%d: %v", exponent, err)
						}
					}
				}
			})
		}
	}
}

// z² and √z are monotone on z ≥ 0 only, where the first has a Lipschitz constant up to 1 only.
func TestLawsAreNeededOnlyWhereTheRunWent(t *testing.T) {
	visits := []audit.Visit{{Point: vector{0, 1}, Value: vector{-5, 5}, Step: 9}, {Point: vector{0.5, 0}, Value: vector{0, 0}, Step: 9}}
	for _, term := range []op{
		{Space: reals(2), Apply: entrywise(func(x float64) float64 { return x * x }), Lipschitz: 2},
		{Space: reals(2), Apply: entrywise(math.Sqrt)},
	} {
		if err := audit.Operator(structure.Of(term), roundoff, visits); err != nil {
			t.Error(err)
		}
	}
}

func TestTheCostIsAFewDozenCallsAndOneStep(t *testing.T) {
	const n, budget = 500, 70
	for name, f := range map[string]function{
		"smooth": must(convex.Huber[float64](n, 1)), "nonsmooth": must(convex.Norm1[float64](n, 1)), "affine": must(convex.SquaredNorm(reals(n), 1)),
	} {
		calls, gammas, counted := 0, map[float64]bool{}, f
		counted.Prox = func(dst vector, gamma float64, x vector) { calls++; gammas[gamma] = true; f.Prox(dst, gamma, x) }
		counted.Value = func(x vector) float64 { calls++; return f.Value(x) }
		if f.Gradient != nil {
			counted.Gradient = func(dst, x vector) { calls++; f.Gradient(dst, x) }
		}
		err := audit.Operator(structure.Of(partial(counted)), roundoff, append(scattered(1, n, 1), scattered(2, n, 1)[1:]...))
		if err != nil || calls > budget || len(gammas) > 1 || name == "affine" && len(gammas) > 0 {
			t.Errorf("%s: %d calls with the steps %v, and the error %v", name, calls, gammas, err)
		}
	}
}

func TestRightGeometriesPassAtEverySize(t *testing.T) {
	// The seminorm vanishes along (1, 1, 1), where the points are.
	laplacian := must(linear.Dense[float64](mat.NewDense(3, 3, vector{0.1, -0.1, 0, -0.1, 0.3, -0.2, 0, -0.2, 0.2})))
	degenerate := must(bregman.Quadratic(laplacian))
	for _, scale := range []float64{0, 1e-170, 1e-100, 1e-30, 1e-9, 1, 1e9, 1e30, 1e100} {
		points := []vector{{1, 1, 1}, {2, 2, 2}, {-1, -1, -1 + 1e-9}, {2, 2, 2}}
		for _, z := range points {
			floats.Scale(scale, z)
		}
		ball := must(convex.Ball2(reals(3), 4*scale))
		for name, err := range map[string]error{
			"Euclidean":  onCoordinates(bregman.Euclidean(reals(3))).Check(roundoff, points),
			"float32":    onCoordinates(bregman.Euclidean(space.Real[float32](3))).Check(0x1p-24, points),
			"degenerate": onCoordinates(degenerate).Check(roundoff, points),
			"no Size":    onCoordinates(changed(degenerate, func(g *bregman.Geometry[vector]) { g.Size = nil })).Check(roundoff, points),
			"restricted": onCoordinates(must(bregman.Restricted(reals(3), ball.Project, ball.Contains))).Check(roundoff, points),
		} {
			if err != nil {
				t.Errorf("%s at size %g: %v", name, scale, err)
			}
		}
	}
	corners := []vector{{1, 0x1p-60, 0x1p-60}, {0.25, 0.25, 0.5}, {0x1p-60, 0.5, 0.5}}
	for i := range corners {
		for name, err := range map[string]error{
			"entropy": onCoordinates(must(bregman.Entropy[float64](3))).Check(roundoff, corners[:i+1]),
			"float32": onCoordinates(must(bregman.Entropy[float32](3))).Check(0x1p-24, corners[:i+1]),
			"shifted": onCoordinates(must(bregman.ShiftedEntropy[float32](3, 1e-3))).Check(0x1p-24, corners[:i+1]),
		} {
			if err != nil {
				t.Errorf("%s: %v", name, err)
			}
		}
	}
}
