package verify_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

func rejectedOnEverySeed(t *testing.T, seeds uint64, test func(seed uint64) error) {
	t.Helper()
	for seed := range seeds {
		if test(seed) == nil {
			t.Fatalf("it passes on seed %d", seed)
		}
	}
}

// thresholded returns the weighted 1-norm with nothing but a prox, whose soft threshold
// of x by the level is passed through spoil.
func thresholded[F constraints.Float](weight float64, spoil func(x, level, right F) F) convex.Function[[]F] {
	norm := must(convex.Norm1[F](4, weight))
	return convex.Function[[]F]{Space: norm.Space, Value: norm.Value, Prox: func(dst []F, gamma float64, x []F) {
		level := F(weight * gamma)
		for i, xi := range x {
			dst[i] = spoil(xi, level, xi-min(max(xi, -level), level))
		}
	}}
}

func wrongThresholds[F constraints.Float](t *testing.T, seedsByWeight map[float64]uint64) {
	unless := func(wrong bool, value, right F) F {
		if wrong {
			return value
		}
		return right
	}
	for weight, seeds := range seedsByWeight {
		if err := verify.Function(thresholded(weight, func(_, _, right F) F { return right }), 1); err != nil {
			t.Fatal(err)
		}
		for fault, spoil := range map[string]func(x, level, right F) F{
			"at |x| = γ":     func(x, level, right F) F { return unless(x == level || x == -level, x, right) },
			"at x = −γ":      func(x, level, right F) F { return unless(x == -level, x, right) },
			"NaN at x = γ":   func(x, level, right F) F { return unless(x == level, F(math.NaN()), right) },
			"at 0":           func(x, level, right F) F { return unless(x == 0, level, right) },
			"clamped at 1e6": func(_, _, right F) F { return min(max(right, -1e6), 1e6) },
		} {
			f := thresholded(weight, spoil)
			t.Run(fmt.Sprint(fault, " with the weight ", weight), func(t *testing.T) {
				rejectedOnEverySeed(t, seeds, func(seed uint64) error { return verify.Function(f, seed) })
			})
		}
	}
}

func TestAWrongSoftThresholdIsRejected(t *testing.T) {
	t.Run("float64", func(t *testing.T) { wrongThresholds[float64](t, map[float64]uint64{1: 100, 0.37: 10, 250: 10}) })
	t.Run("float32", func(t *testing.T) { wrongThresholds[float32](t, map[float64]uint64{1: 10, 0.37: 10}) })
}

func TestMistakesAtTiesAreRejected(t *testing.T) {
	const n = 4
	reals, simplex, normInf := space.Real[float64](n), must(convex.Simplex[float64](n, 1)), must(convex.NormInf[float64](n, 1))
	ball, huber := must(convex.Ball2(reals, 1.7)), must(convex.Huber[float64](n, 0.6))
	// Each forgets all but the first of the coordinates that tie for the largest.
	untied := func(x vector, size func(float64) float64) vector {
		y, top := slices.Clone(x), slices.MaxFunc(x, func(a, b float64) int { return cmp.Compare(size(a), size(b)) })
		for i := slices.Index(x, top) + 1; i < n; i++ {
			if size(y[i]) == size(top) {
				y[i] = 0
			}
		}
		return y
	}
	simplex.Project = func(dst, x vector) {
		must(convex.Simplex[float64](n, 1)).Project(dst, untied(x, func(a float64) float64 { return a }))
	}
	maxNorm, onSphere, noZero, kinked := normInf, ball, must(convex.Norm2(reals, 1)), huber
	maxNorm.Prox = func(dst vector, gamma float64, x vector) { normInf.Prox(dst, gamma, untied(x, math.Abs)) }
	onSphere.Project = func(dst, x vector) {
		if ball.Project(dst, x); floats.Norm(dst, 2) == 1.7 && slices.Max(dst) == 1.7 {
			clear(dst)
		}
	}
	noZero.Prox = func(dst vector, gamma float64, x vector) {
		floats.ScaleTo(dst, max(floats.Norm(x, 2)-gamma, 0)/floats.Norm(x, 2), x)
	}
	kinked.Prox, kinked.Gradient = nil, func(dst, x vector) {
		for i, xi := range x {
			if dst[i] = min(max(xi, -0.6), 0.6); math.Abs(xi) == 0.6 {
				dst[i] = 0
			}
		}
	}
	atLevel := thresholded(0.37, func(x, level, right float64) float64 { return right + x*max(0, 1-1e30*math.Abs(x-level)) })
	skipsZeros := changed(linear.Identity(reals), func(k *linear.Map[vector, vector]) {
		k.Apply = func(dst, x vector) {
			if floats.Norm(x, 1) > 0 {
				copy(dst, x)
			}
		}
	})
	euclidean := bregman.Euclidean(reals)
	for name, test := range map[string]func(seed uint64) error{
		"equal coordinates in a simplex": func(seed uint64) error { return verify.Set(simplex, seed) },
		"equal sizes in a max norm":      func(seed uint64) error { return verify.Function(maxNorm, seed) },
		"the boundary of a ball":         func(seed uint64) error { return verify.Set(onSphere, seed) },
		"0/0 at the origin":              func(seed uint64) error { return verify.Function(noZero, seed) },
		"the kink of a gradient":         func(seed uint64) error { return verify.Function(kinked, seed) },
		"the kink of an operator": func(seed uint64) error {
			return verify.Operator(operator.Operator[vector]{Space: reals, Apply: kinked.Gradient}, seed)
		},
		"the kink of a resolvent": func(seed uint64) error {
			return verify.Operator(operator.Operator[vector]{Space: reals, Resolve: atLevel.Prox}, seed)
		},
		"a map that leaves dst at 0": func(seed uint64) error { return verify.Map(skipsZeros, seed) },
		"0/0 between equal points": func(seed uint64) error {
			return verify.Geometry(changed(euclidean, func(g *bregman.Geometry[vector]) {
				g.Distance = func(a, b vector) float64 { return math.Pow(floats.Distance(a, b, 2), 3) / floats.Distance(a, b, 2) / 2 }
			}), seed)
		},
	} {
		t.Run(name, func(t *testing.T) { rejectedOnEverySeed(t, 20, test) })
	}
}

// separable returns Σ value(xᵢ), with a gradient and no moduli.
func separable(n int, value, slope func(x float64) float64) convex.Function[vector] {
	return convex.Function[vector]{
		Space: space.Real[float64](n),
		Value: func(x vector) (sum float64) {
			for _, xi := range x {
				sum += value(xi)
			}
			return sum
		},
		Gradient: func(dst, x vector) {
			for i, xi := range x {
				dst[i] = slope(xi)
			}
		},
	}
}

func TestOverflowAndCancellationAreNoMistakes(t *testing.T) {
	// The gradient and the value are all rounding where the coordinates are equal.
	variance := convex.Function[vector]{
		Space: space.Real[float64](3),
		Value: func(x vector) float64 { return (floats.Dot(x, x) - floats.Sum(x)*floats.Sum(x)/3) / 2 },
		Gradient: func(dst, x vector) {
			mean := floats.Sum(x) / 3
			copy(dst, x)
			floats.AddConst(-mean, dst)
		},
	}
	sixth := separable(3, func(x float64) float64 { return math.Pow(x, 6) }, func(x float64) float64 { return 6 * math.Pow(x, 5) })
	for seed := range uint64(20) {
		for name, err := range map[string]error{
			"exponential": verify.Operator(must(operator.Subdifferential(separable(3, math.Exp, math.Exp))), seed),
			"sixth power": verify.Operator(must(operator.Subdifferential(sixth)), seed),
			"variance":    verify.Operator(must(operator.Subdifferential(variance)), seed),
		} {
			if err != nil {
				t.Fatalf("%s, seed %d: %v", name, seed, err)
			}
		}
	}
}

// cournot is the oligopoly of Murphy, Sherali and Soyster, which is NaN for a negative
// output and at 0.
func cournot(dst, q vector) {
	cost, beta, total := vector{10, 8, 6, 4, 2}, vector{1.2, 1.1, 1, 0.9, 0.8}, floats.Sum(q)
	price := math.Pow(5000/total, 1/1.1)
	for i := range dst {
		dst[i] = cost[i] + math.Pow(q[i]/5, 1/beta[i]) - price + q[i]*price/(1.1*total)
	}
}

func TestAPartIsTestedOnItsDomain(t *testing.T) {
	orthant := must(convex.NonNegative[float64](5))
	market := operator.Operator[vector]{Space: orthant.Space, Apply: cournot}
	entropy := separable(5, func(x float64) float64 { return x * math.Log(x) }, func(x float64) float64 { return 1 + math.Log(x) })
	// x³ is convex, and its gradient 6-Lipschitz, on the unit box only.
	cube, box := separable(5, func(x float64) float64 { return x * x * x }, func(x float64) float64 { return 3 * x * x }),
		must(convex.Box(make(vector, 5), slices.Repeat(vector{1}, 5)))
	cube.Lipschitz = 6
	for seed := range uint64(40) {
		err := cmp.Or(verify.OperatorOn(market, orthant, seed), verify.FunctionOn(entropy, orthant, seed),
			verify.OperatorOn(must(operator.Subdifferential(cube)), box, seed))
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for call, err := range map[string]error{"OperatorOn": verify.Operator(market, seed), "FunctionOn": verify.Function(entropy, seed)} {
			if err == nil || !strings.Contains(err.Error(), "give that domain to verify."+call) {
				t.Fatalf("seed %d: got %v, want advice to call %s", seed, err, call)
			}
		}
	}
	reversed := changed(market, func(t *operator.Operator[vector]) {
		t.Apply = func(dst, q vector) { cournot(dst, q); floats.Scale(-1, dst) }
	})
	requireRule(t, verify.OperatorOn(reversed, orthant, 1), "operator/monotone")
	requireRule(t, verify.OperatorOn(market, must(convex.BallInf[float64](5, 1)), 1), "operator/arguments")
	requireRule(t, verify.FunctionOn(changed(cube, func(f *convex.Function[vector]) { f.Lipschitz = 3 }), box, 1), "function/lipschitz")
}

func TestBadArgumentsOfTheLawsAreExplained(t *testing.T) {
	f, x, entropy := must(convex.Norm1[float64](2, 1)), vector{0.5, 0.5}, must(bregman.Entropy[float64](2))
	sign, ball := must(operator.Subdifferential(f)), must(convex.Ball2(f.Space, 1))
	for says, err := range map[string]error{
		"the domain: convex: the set has no Space": verify.OperatorOn(sign, convex.Set[vector]{}, 1),
		"the domain: ":                     verify.FunctionOn(f, must(convex.NonNegative[float64](3)), 1),
		"the argument x":                   verify.FunctionAt(f, vector{1}, 1),
		"the step γ is 0":                  verify.FunctionAt(f, x, 0),
		"the step γ is NaN":                verify.OperatorAt(sign, x, x, math.NaN()),
		"the argument y":                   verify.MapAt(linear.Identity(f.Space), x, vector{1, math.Inf(1)}),
		"the argument x:":                  verify.SetAt(ball, nil),
		"the argument c, [1 1], is not in": verify.GeometryAt(entropy, x, x, vector{1, 1}),
	} {
		if err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want an error that says %q", err, says)
		}
	}
}

func TestTheLawsAtGivenArgumentsSeeThoseArguments(t *testing.T) {
	f := thresholded(1, func(x, level, right float64) float64 { return right + x*max(0, 1-1e30*math.Abs(x-level)) })
	sign, tie, other := operator.Operator[vector]{Space: f.Space, Resolve: f.Prox}, vector{0, 2, 0, 0}, vector{1, 0, 0, 0}
	if err := cmp.Or(verify.FunctionAt(f, tie, 3), verify.OperatorAt(sign, tie, other, 3)); err != nil {
		t.Fatal(err)
	}
	requireRule(t, verify.FunctionAt(f, tie, 2), "function/firmly-nonexpansive")
	requireRule(t, verify.OperatorAt(sign, tie, other, 2), "operator/resolvent")

	entropy := changed(must(bregman.Entropy[float64](2)), func(g *bregman.Geometry[vector]) { g.Convexity = 1.5 })
	requireRule(t, verify.GeometryAt(entropy, vector{0.5, 0.5}, vector{0.4, 0.6}, vector{0.1, 0.9}), "geometry/convexity")
	ball := must(convex.Ball2(f.Space, 1))
	ball.Project = must(convex.Ball2(f.Space, 0.5)).Project
	requireRule(t, verify.SetAt(ball, tie), "set/prox")
}

func TestAFailureShowsWhereItsSidesDiffer(t *testing.T) {
	k := linear.Identity(space.Real[float64](1))
	k.Adjoint = func(dst, y vector) { dst[0] = (1 + 2e-11) * y[0] }
	if err := verify.MapAt(k, vector{1}, vector{1}); err == nil || !strings.Contains(err.Error(), "1 differs from 1.00000000002") {
		t.Errorf("got %v", err)
	}
}
