package verify_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

type vector = []float64

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func softmaxStep(dst, from, v vector) {
	least := floats.Min(v)
	for i := range dst {
		dst[i] = from[i] * math.Exp(least-v[i])
	}
	floats.Scale(1/floats.Sum(dst), dst)
}

func randomMatrix(rows, cols int) *mat.Dense {
	random, m := rand.New(rand.NewPCG(7, 7)), mat.NewDense(rows, cols, nil)
	m.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, m)
	return m
}

// shiftedSkew returns the map S + diag(least, 1, …, 1) for a skew S.
func shiftedSkew(n int, least float64) linear.Map[vector, vector] {
	var m mat.Dense
	m.Sub(randomMatrix(n, n), randomMatrix(n, n).T())
	for i := range n {
		m.Set(i, i, 1)
	}
	m.Set(0, 0, least)
	return must(linear.Dense[float64](&m))
}

func TestLibraryPartsObeyTheLaws(t *testing.T) {
	reals, tall := space.Real[float64](5), must(linear.Dense[float64](randomMatrix(7, 5)))
	ball, norm1 := must(convex.Ball2(reals, 2)), must(convex.Norm1[float64](5, 0.7))
	affine, sign := must(operator.Affine(shiftedSkew(5, 0.1), vector{1, 2, 3, 4, 5})), must(operator.Subdifferential(norm1))
	entropy := must(bregman.ShiftedEntropy[float64](4, 0.1))
	for seed := range uint64(10) {
		for name, err := range map[string]error{
			"reals":        verify.Space(reals, seed),
			"float32":      verify.Space(space.Real[float32](9), seed),
			"complex":      verify.Space(space.Complex[complex128](3), seed),
			"symmetric":    verify.Space(space.Symmetric(3), seed),
			"weighted":     verify.Space(must(space.Weighted[float64](vector{1e-6, 1, 1e3})), seed),
			"product":      verify.Space(space.Product(reals, space.Matrices(2, 3)), seed),
			"dense":        verify.Map(tall, seed),
			"dense32":      verify.Map(must(linear.Dense[float32](randomMatrix(4, 6))), seed),
			"sparse":       verify.Map(must(linear.Sparse[float64](randomMatrix(4, 6))), seed),
			"difference":   verify.Map(must(linear.Difference2D[float64](3, 4)), seed),
			"identity":     verify.Map(linear.Identity(reals), seed),
			"zero map":     verify.Map(linear.Zero(reals, reals), seed),
			"euclidean":    verify.Geometry(bregman.Euclidean(reals), seed),
			"degenerate":   verify.Geometry(must(bregman.Quadratic(must(linear.Diagonal(vector{2, 0, 1e-3})))), seed),
			"shifted":      verify.Geometry(entropy, seed),
			"shifted32":    verify.Geometry(must(bregman.ShiftedEntropy[float32](6, 1)), seed),
			"entropy":      verify.Geometry(must(bregman.Entropy[float64](5)), seed),
			"two players":  verify.Geometry(must(bregman.Product(entropy, must(bregman.ShiftedEntropy[float64](3, 1)))), seed),
			"restricted":   verify.Geometry(must(bregman.Restricted(reals, ball.Project, ball.Contains)), seed),
			"affine":       verify.Operator(affine, seed),
			"large affine": verify.Operator(must(operator.Affine(shiftedSkew(8+32*int(seed/9), 0), nil)), seed),
			"sign":         verify.Operator(sign, seed),
			"cone":         verify.Operator(must(operator.NormalCone(ball)), seed),
			"gradient":     verify.Operator(must(operator.Subdifferential(must(convex.LeastSquares(tall, make(vector, 7))))), seed),
			"skew":         verify.Operator(must(operator.Skew(tall)), seed),
			"yosida":       verify.Operator(must(operator.Yosida(sign, 0.5)), seed),
			"inverse":      verify.Operator(must(operator.Inverse(affine)), seed),
			"zero":         verify.Operator(operator.Zero(reals), seed),
			"function":     verify.Function(norm1, seed),
			"set":          verify.Set(ball, seed),
		} {
			if err != nil {
				t.Errorf("%s, seed %d: %v", name, seed, err)
			}
		}
	}
}

type halvedDot struct{ space.Space[vector] }

func (h halvedDot) Dot(x, y vector) float64 { return h.Space.Dot(x, y) / 2 }

type twoPasses struct{ space.Space[vector] }

func (twoPasses) Combine(dst vector, a float64, x vector, b float64, y vector) {
	floats.ScaleTo(dst, a, x) // wrong if dst is y
	floats.AddScaled(dst, b, y)
}

func changed[T any](value T, change func(*T)) T {
	change(&value)
	return value
}

func TestWrongPartsAreRejected(t *testing.T) {
	type (
		linearMap = linear.Map[vector, vector]
		geometry  = bregman.Geometry[vector]
		op        = operator.Operator[vector]
		function  = convex.Function[vector]
	)
	const n, seed = 12, 3
	reals, k := space.Real[float64](n), shiftedSkew(n, 0.5)
	var svd mat.SVD
	svd.Factorize(k.Matrix, mat.SVDNone)
	norm := svd.Values(nil)[0]
	entropy, norm1 := must(bregman.ShiftedEntropy[float64](3, 0.5)), must(convex.Norm1[float64](n, 1))
	longProx := func(dst vector, gamma float64, x vector) { norm1.Prox(dst, 1.01*gamma, x) }
	affine := must(operator.Affine(k, nil))

	for _, wrong := range []struct {
		name, rule string
		err        error
	}{
		{"inner product", "space/inner-product", verify.Space[vector](halvedDot{reals}, seed)},
		{"aliasing", "space/combine", verify.Space[vector](twoPasses{reals}, seed)},
		{"no space", "space", verify.Space[vector](nil, seed)},
		{"wrong adjoint", "map/adjoint", verify.Map(changed(k, func(m *linearMap) { m.Adjoint = m.Apply }), seed)},
		{"affine map", "map/linear", verify.Map(changed(k, func(m *linearMap) {
			m.Apply = func(dst, x vector) { k.Apply(dst, x); dst[0]++ }
		}), seed)},
		{"map adds to dst", "map/arguments", verify.Map(changed(k, func(m *linearMap) { m.Apply = floats.Add }), seed)},
		{"norm understated by 1%", "map/norm-bound", verify.Map(changed(k, func(m *linearMap) { m.Bound = 0.99 * norm }), seed)},
		{"not orthogonal", "map/gram", verify.Map(changed(k, func(m *linearMap) { m.Gram = 1 }), seed)},
		{"matrix transposed", "map/matrix", verify.Map(changed(k, func(m *linearMap) { m.Matrix = m.Matrix.T() }), seed)},
		{"softmax for shifted entropy", "geometry/mirror-step", verify.Geometry(changed(entropy, func(g *geometry) { g.MirrorStep = softmaxStep }), seed)},
		{"m of plain entropy", "geometry/convexity", verify.Geometry(changed(entropy, func(g *geometry) { g.Convexity = 1 }), seed)},
		{"M understated", "geometry/smoothness", verify.Geometry(changed(entropy, func(g *geometry) { g.Smoothness = 1.5 }), seed)},
		{"distance reversed", "geometry/three-points", verify.Geometry(changed(entropy, func(g *geometry) {
			g.Distance = func(from, to vector) float64 { return entropy.Distance(to, from) }
		}), seed)},
		{"not monotone in one direction", "operator/monotone", verify.Operator(op{Space: reals, Apply: shiftedSkew(n, -0.01).Apply}, seed)},
		{"Lipschitz understated by 1%", "operator/lipschitz", verify.Operator(op{Space: reals, Apply: k.Apply, Lipschitz: 0.99 * norm}, seed)},
		{"monotonicity overstated", "operator/strongly-monotone", verify.Operator(op{Space: reals, Apply: k.Apply, Monotonicity: 0.51}, seed)},
		{"1/L taken for cocoercivity", "operator/cocoercive", verify.Operator(op{Space: reals, Apply: k.Apply, Cocoercivity: 1 / norm}, seed)},
		{"resolvent ignores γ", "operator/resolvent", verify.Operator(op{Space: reals, Resolve: func(dst vector, _ float64, v vector) {
			norm1.Prox(dst, 1, v)
		}}, seed)},
		{"resolvent of another operator", "operator/resolvent", verify.Operator(op{
			Space: reals, Apply: shiftedSkew(n, 0.6).Apply, Resolve: affine.Resolve,
		}, seed)},
		{"resolvent of another function", "operator/subdifferential", verify.Operator(op{Space: reals, Resolve: longProx, Function: &norm1}, seed)},
		{"operator writes to its input", "operator/arguments", verify.Operator(op{Space: reals, Apply: func(dst, z vector) {
			copy(dst, z)
			clear(z)
		}}, seed)},
		{"operator panics", "finishes", verify.Operator(op{Space: reals, Apply: func(dst, _ vector) { dst[n] = 0 }}, seed)},
		{"prox off by 1%", "function/prox", verify.Function(changed(norm1, func(f *function) { f.Prox = longProx }), seed)},
		{"projection that is not the nearest", "set/prox", verify.Set(changed(must(convex.BallInf[float64](n, 1)), func(c *convex.Set[vector]) {
			c.Project = func(dst, x vector) { floats.ScaleTo(dst, 1/max(1, floats.Norm(x, math.Inf(1))), slices.Clone(x)) }
		}), seed)},
	} {
		t.Run(wrong.name, func(t *testing.T) { requireRule(t, wrong.err, wrong.rule) })
	}
}
