package operator_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// constants returns the operator that is c everywhere, built in several ways.
func constants(c vector) map[string]op {
	n := len(c)
	s, half := space.Real[float64](n), floats.ScaleTo(make(vector, n), 0.5, c)
	part := gradientOf(convex.Linear(s, half))
	return map[string]op{
		"linear":          gradientOf(convex.Linear(s, c)),
		"scaled function": gradientOf(convex.Scale(2, *part.Function)),
		"scaled":          must(operator.Scale(2, part)),
		"sum":             must(operator.Sum(part, part)),
		"shifted":         must(operator.Shift(part, nil, half)),
		"zero map":        must(operator.Affine(linear.Zero(s, s), c)),
		"zero matrix":     must(operator.Affine(must(linear.Dense[float64](mat.NewDense(n, n, nil))), c)),
	}
}

func sumsWith(cost, term op) []op {
	zero := gradientOf(convex.Linear(term.Space, term.Space.New()))
	return []op{
		must(operator.Sum(cost, term)), must(operator.Sum(term, cost)), must(operator.Sum(cost, zero, term)),
		must(operator.Sum(cost, must(operator.Sum(zero, term)))), must(operator.Sum(must(operator.Sum(term, cost)), zero)),
	}
}

func TestAConstantKeepsAResolvent(t *testing.T) {
	c, norm := vector{3, -4, 0}, gradientOf(convex.Norm1[float64](3, 1))
	for name, cost := range constants(c) {
		t.Run(name, func(t *testing.T) {
			for i, sum := range sumsWith(cost, norm) {
				laws(t, sum, "RF")
				got := vector{1, 1, 1}
				sum.Resolve(got, 2, got)
				near(t, "the resolvent", sum.Space, got, vector{-3, 7, 0})
				if _, offset := structure.Of(sum).Offsets(nil); offset != 5 || sum.Function.SlopeOffset != 5 {
					t.Errorf("sum %d: the offset is %v, and that of its Function %v, want ‖c‖", i, offset, sum.Function.SlopeOffset)
				}
			}
		})
	}
}

// The cost is constant on the simplex but for its last digits, so a resolvent has the
// rounding of the cost, which is far above that of the point.
func TestProximalPointSolvesALinearProgram(t *testing.T) {
	simplex := must(operator.NormalCone(must(convex.Simplex[float64](3, 1))))
	for _, level := range []float64{0, 1e6} {
		for name, cost := range constants(vector{level + 0.03, level + 0.01, level + 0.02}) {
			for i, sum := range sumsWith(cost, simplex) {
				instance := must(instances.ProximalPoint(operator.Inclusion[vector]{Backward: sum}, instances.ProximalSettings{}))
				result, err := framework.Solve(t.Context(), instance, vector{0.3, 0.3, 0.4}, framework.Settings{})
				if err != nil || result.Status != framework.Solved || !(math.Abs(result.Point[1]-1) <= 1e-6) {
					t.Errorf("%s, sum %d, level %g: %v at %v, error %v", name, i, level, result.Status, result.Point, err)
				}
			}
		}
	}
}
