package operator_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// differentiates compares the Jacobian of an operator, and the Hessian of its function, with
// central differences.
func differentiates[V any](t *testing.T, of operator.Operator[V]) {
	t.Helper()
	derivatives := map[string]func(V) linear.Map[V, V]{"Jacobian": of.Jacobian}
	if f := of.Function; f != nil && f.Gradient != nil {
		derivatives["Hessian"] = f.Hessian
	}
	const h = 1e-5
	random, s := rand.New(rand.NewPCG(7, 8)), of.Space
	for name, at := range derivatives {
		if at == nil {
			t.Fatalf("it has no %s", name)
		}
		for range 3 {
			z, v, w, moved, ahead, behind := draw(random, s), draw(random, s), draw(random, s), s.New(), s.New(), s.New()
			j := at(z)
			s.Combine(moved, 1, z, h, v)
			of.Apply(ahead, moved)
			s.Combine(moved, 1, z, -h, v)
			of.Apply(behind, moved)
			s.Combine(ahead, 0.5/h, ahead, -0.5/h, behind)

			s.Copy(z, w)
			at(z) // which must leave j as it is
			j.Apply(behind, v)
			s.Combine(behind, 1, behind, -1, ahead)
			allowance := 1e-7 * (1 + space.Norm(s, ahead))
			if miss := space.Norm(s, behind); !(miss <= allowance) {
				t.Errorf("the %s is %g from the quotient", name, miss)
			}
			if j.Adjoint(moved, w); !(math.Abs(s.Dot(moved, v)-s.Dot(w, ahead)) <= allowance*space.Norm(s, w)) {
				t.Errorf("the %s has the wrong adjoint", name)
			}
		}
	}
}

func TestJacobians(t *testing.T) {
	const n = 4
	random, s, labels := rand.New(rand.NewPCG(1, 2)), space.Real[float64](n), vector{1, -1, -1, 1}
	a, wide := randomMap(random, n, n), randomMap(random, n, n+2)
	gram := must(linear.Compose(linear.Adjoint(a), a))
	general := must(linear.Sum(gram, must(linear.Sum(a, must(linear.Scale(-1, linear.Adjoint(a)))))))
	affine, logistic := must(operator.Affine(general, draw(random, s))), must(convex.Logistic(labels))
	curved, square := gradientOf(logistic, nil), must(convex.SquaredNorm(s, 2))
	// These say that they are affine, and leave the derivative to follow from that.
	onlyLinear, onlyCoefficients := affine, must(convex.Quadratic(gram, draw(random, s)))
	onlyLinear.Jacobian, onlyCoefficients.Hessian = nil, nil

	for name, of := range map[string]op{
		"zero":               operator.Zero(s),
		"linear function":    gradientOf(convex.Linear(s, draw(random, s))),
		"squared norm":       gradientOf(square, nil),
		"quadratic":          gradientOf(convex.Quadratic(gram, draw(random, s))),
		"coefficients":       gradientOf(convex.Scale(2, onlyCoefficients)),
		"least squares":      gradientOf(convex.LeastSquares(wide, draw(random, s))),
		"Huber":              gradientOf(convex.Huber[float64](n, 1.5)),
		"squared hinge":      gradientOf(convex.SquaredHinge(labels)),
		"logistic":           curved,
		"log-sum-exp":        gradientOf(convex.LogSumExp[float64](n)),
		"scaled function":    gradientOf(convex.Scale(3, logistic)),
		"translated":         gradientOf(convex.Translate(logistic, draw(random, s))),
		"tilted":             gradientOf(convex.Tilt(logistic, draw(random, s))),
		"plus squared norm":  gradientOf(convex.AddSquaredNorm(logistic, 0.3)),
		"composed":           gradientOf(convex.Compose(logistic, wide)),
		"envelope":           gradientOf(convex.MoreauEnvelope(logistic, 2)),
		"conjugate":          gradientOf(convex.Conjugate(must(convex.AddSquaredNorm(onlyCoefficients, 1)))),
		"affine":             affine,
		"symmetric":          must(operator.Affine(gram, nil)),
		"inverse":            must(operator.Inverse(affine)),
		"inverse twice":      must(operator.Inverse(must(operator.Inverse(curved)))),
		"affine plus curved": must(operator.Sum(onlyLinear, curved)),
		"one term twice":     must(operator.Sum(curved, must(operator.Shift(curved, draw(random, s), draw(random, s))))),
		"scaled":             must(operator.Scale(3, curved)),
		"Yosida":             must(operator.Yosida(curved, 0.7)),
		"affine Yosida":      must(operator.Yosida(onlyLinear, 0.7)),
		"inclusion":          must(operator.Inclusion[vector]{Forward: affine, Smooth: curved}.Operator()),
	} {
		t.Run(name, func(t *testing.T) { differentiates(t, of) })
	}

	// φ(x, y) = Σ xᵢ⁴/4 + ⟨Ax, y⟩ − ‖y‖²/2
	type pair = space.Pair[vector, vector]
	pairs := space.Product(s, s)
	saddle := operator.ConvexConcave[vector, vector]{First: s, Second: s, Gradient: func(dx, dy, x, y vector) {
		a.Adjoint(dx, y)
		a.Apply(dy, x)
		for i := range x {
			dx[i], dy[i] = dx[i]+x[i]*x[i]*x[i], dy[i]-y[i]
		}
	}, Hessian: func(x, _ vector) linear.Map[pair, pair] {
		h := mat.NewDense(2*n, 2*n, nil)
		h.Slice(n, 2*n, 0, n).(*mat.Dense).Copy(a.Matrix)
		h.Slice(0, n, n, 2*n).(*mat.Dense).Copy(a.Matrix.T())
		for i := range x {
			h.Set(i, i, 3*x[i]*x[i])
			h.Set(n+i, n+i, -1)
		}
		flat := linear.Coordinates(pairs)
		return must(linear.Compose(linear.Adjoint(flat), must(linear.Compose(must(linear.Dense[float64](h)), flat))))
	}}
	composite := operator.Composite[vector, vector]{Smooth: curved, Map: a, Outer: affine}
	for name, of := range map[string]operator.Operator[pair]{
		"product":          must(operator.Product(onlyLinear, curved)),
		"separable sum":    must(operator.Subdifferential(must(convex.SeparableSum(logistic, onlyCoefficients)))),
		"skew":             must(operator.Skew(wide)),
		"saddle":           must(operator.Saddle(saddle)),
		"composite":        must(composite.Operator()),
		"composite, split": must(composite.AsInclusion()).Smooth,
	} {
		t.Run(name, func(t *testing.T) { differentiates(t, of) })
	}
	t.Run("block sum", func(t *testing.T) {
		differentiates(t, must(operator.Subdifferential(must(convex.BlockSum(logistic, square, logistic)))))
	})
	t.Run("constrained", func(t *testing.T) {
		differentiates(t, must(operator.Constrained[vector, vector, vector]{
			First: logistic, FirstMap: a, Second: square, SecondMap: gram, Target: draw(random, s),
		}.Operator()))
	})
}

func TestNoJacobianWithoutOneForEachPart(t *testing.T) {
	logistic := must(convex.Logistic(vector{1, -1}))
	curved, norm := gradientOf(logistic, nil), gradientOf(convex.Norm1[float64](2, 1))
	opaque := op{Space: curved.Space, Apply: curved.Apply}
	for name, of := range map[string]op{
		"sum": must(operator.Sum(curved, opaque)), "nonsmooth sum": must(operator.Sum(curved, norm)), "scaled": must(operator.Scale(2, opaque)),
		"inverse": must(operator.Inverse(curved)), "conjugate": gradientOf(convex.Conjugate(logistic)), "Yosida": must(operator.Yosida(norm, 1)),
	} {
		if of.Jacobian != nil || of.Function != nil && of.Function.Hessian != nil {
			t.Errorf("%s has a derivative", name)
		}
	}
}
