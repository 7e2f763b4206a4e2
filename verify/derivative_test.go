package verify_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

type jacobian = func(z []float64) linear.Map[[]float64, []float64]

// swirl returns z ↦ Sz + tanh z, with S skew. Its zero is 0, and its Jacobian is 0.77-Lipschitz.
func swirl() operator.Operator[[]float64] {
	return operator.Operator[[]float64]{
		Space: space.Real[float64](2),
		Apply: func(dst, z []float64) { dst[0], dst[1] = math.Tanh(z[0])+z[1], math.Tanh(z[1])-z[0] },
		Jacobian: func(z []float64) linear.Map[[]float64, []float64] {
			return must(linear.Dense[float64](mat.NewDense(2, 2, []float64{math.Pow(math.Cosh(z[0]), -2), 1, -1, math.Pow(math.Cosh(z[1]), -2)})))
		},
	}
}

func TestWrongDerivativesBreakTheLaws(t *testing.T) {
	type matrix = linear.Map[[]float64, []float64]
	changed := func(change func(j matrix) matrix) func(jacobian) jacobian {
		return func(right jacobian) jacobian { return func(z []float64) matrix { return change(right(z)) } }
	}
	for name, c := range map[string]struct {
		law    string
		mutate func(right jacobian) jacobian
	}{
		"transposed":    {"", changed(linear.Adjoint)},
		"1% too large":  {"", changed(func(j matrix) matrix { return must(linear.Scale(1.01, j)) })},
		"wrong adjoint": {"-adjoint", changed(func(j matrix) matrix { j.Adjoint = j.Apply; return j })},
		"wrong matrix":  {"-matrix", changed(func(j matrix) matrix { j.Matrix = j.Matrix.T(); return j })},
		"malformed":     {"-map", changed(func(matrix) matrix { return matrix{} })},
		"wrong size":    {"-map", changed(func(matrix) matrix { return linear.Identity(space.Real[float64](3)) })},
		"frozen":        {"", func(right jacobian) jacobian { return func([]float64) matrix { return right([]float64{0, 0}) } }},
		"one call late": {"", func(right jacobian) jacobian {
			last := []float64{0, 0}
			return func(z []float64) matrix {
				defer copy(last, z)
				return right(last)
			}
		}},
		"keeps its argument": {"-kept", func(right jacobian) jacobian {
			return func(z []float64) matrix {
				j := right(z)
				j.Apply = func(dst, v []float64) { right(z).Apply(dst, v) }
				return j
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			wrong := swirl()
			wrong.Jacobian = c.mutate(wrong.Jacobian)
			for seed := range uint64(3) {
				requireRule(t, verify.Operator(wrong, seed), "operator/jacobian"+c.law)
			}
			requireRule(t, verify.OperatorAt(wrong, []float64{1, 0.5}, []float64{-0.3, 0.8}, 1), "operator/jacobian"+c.law)
		})
	}

	f := must(convex.Logistic([]float64{1, -1}))
	right := f.Hessian
	f.Hessian = changed(func(h matrix) matrix { return must(linear.Scale(1.01, h)) })(right)
	requireRule(t, verify.Function(f, 1), "function/hessian")
	requireRule(t, verify.FunctionOn(f, must(convex.Simplex[float64](2, 1)), 1), "function/hessian")

	// Errors of 10⁻⁹ are too small for a quotient to show.
	flat := must(convex.Compose(must(convex.Logistic([]float64{1})), must(linear.Dense[float64](mat.NewDense(1, 2, []float64{1, 0})))))
	for law, entries := range map[string][]float64{"symmetric": {0, 1e-9, -1e-9, 0}, "semidefinite": {0, 0, 0, -1e-9}} {
		wrong := flat
		wrong.Hessian = changed(func(h matrix) matrix {
			return must(linear.Sum(h, must(linear.Dense[float64](mat.NewDense(2, 2, entries)))))
		})(flat.Hessian)
		requireRule(t, verify.Function(wrong, 1), "function/hessian-"+law)
	}
}

func TestRightDerivativesObeyTheLaws(t *testing.T) {
	root := operator.Operator[[]float64]{ // whose slope is infinite where its domain ends
		Space: space.Real[float64](2),
		Apply: func(dst, z []float64) { dst[0], dst[1] = math.Sqrt(z[0]), math.Sqrt(z[1]) },
		Jacobian: func(z []float64) linear.Map[[]float64, []float64] {
			d := []float64{0.5 / math.Sqrt(z[0]), 0.5 / math.Sqrt(z[1])}
			apply := func(dst, v []float64) { dst[0], dst[1] = d[0]*v[0], d[1]*v[1] }
			return linear.Map[[]float64, []float64]{Domain: space.Real[float64](2), Range: space.Real[float64](2), Apply: apply, Adjoint: apply}
		},
	}
	orthant := must(convex.Box([]float64{0, 0}, slices.Repeat([]float64{math.Inf(1)}, 2)))
	for seed := range uint64(10) {
		if err := verify.Operator(swirl(), seed); err != nil {
			t.Error(err)
		}
		if err := verify.OperatorOn(root, orthant, seed); err != nil {
			t.Error(err)
		}
	}
	for _, width := range []float64{1, 1e-9} {
		if err := verify.FunctionAt(must(convex.Huber[float64](3, width)), []float64{width, -width, 0}, 1); err != nil {
			t.Errorf("at the kinks: %v", err)
		}
	}
}

// misdifferentiating returns Newton's method, on a Forward term whose Jacobian is changed. With
// affine false, it takes only the nonlinear ones.
func misdifferentiating(affine bool, change func(right func(box) linear.Map[box, box], z box, s space.Space[box]) linear.Map[box, box]) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		right, s := p.Forward.Jacobian, p.Forward.Space
		if right == nil || affine != (p.Forward.Linear != nil) {
			return nil, instances.ErrNotApplicable
		}
		p.Forward.Jacobian = func(z box) linear.Map[box, box] { return change(right, z, s) }
		return instances.NewtonExtragradient(p, instances.NewtonSettings{})
	})
}

func TestAWrongJacobianBreaksTheLargeStepCondition(t *testing.T) {
	type matrix = linear.Map[box, box]
	transposed := func(right func(box) matrix, z box, _ space.Space[box]) matrix { return linear.Adjoint(right(z)) }
	scaled := func(right func(box) matrix, z box, _ space.Space[box]) matrix {
		return must(linear.Scale(1.01, right(z)))
	}
	frozen := func(right func(box) matrix, _ box, s space.Space[box]) matrix { return right(s.New()) }
	for name, method := range map[string]instances.Method{
		"transposed, affine": misdifferentiating(true, transposed), "transposed": misdifferentiating(false, transposed),
		"1% too large, affine": misdifferentiating(true, scaled), "1% too large": misdifferentiating(false, scaled),
		"frozen": misdifferentiating(false, frozen),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed})
			requireRule(t, err, "large-step")
		})
	}
}

func TestAStatedLargeStepIsChecked(t *testing.T) {
	c := verify.Case[[]float64]{Problem: operator.Inclusion[[]float64]{Forward: swirl()}, Start: []float64{3, -2}, Solution: []float64{0, 0}}
	run := func(lipschitz float64) (verify.Report, error) {
		method := must(instances.NewtonExtragradient(must(c.Problem.AsInclusion()), instances.NewtonSettings{JacobianLipschitz: lipschitz}))
		return verify.Run(t.Context(), method, c, framework.Settings{})
	}
	for _, lipschitz := range []float64{0, 0.77} {
		outcomes := must(run(lipschitz)).Rules
		if o := outcomes[slices.IndexFunc(outcomes, func(o verify.Outcome) bool { return o.Rule == "large-step" })]; o.Checks < 3 {
			t.Errorf("L = %v: %+v", lipschitz, o)
		}
	}
	_, err := run(0.01)
	requireRule(t, err, "large-step")
}
