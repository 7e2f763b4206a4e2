package instances_test

import (
	"errors"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// In these the method is right, and the mistake is in what the user gave it.

func requireViolation[V any](t *testing.T, instance framework.Instance[V], audit bool, condition framework.Condition, parts ...string) {
	t.Helper()
	var center V
	result, err := framework.Solve(t.Context(), instance, center, framework.Settings{Audit: audit})
	if v, ok := errors.AsType[*framework.Violation](err); !ok || v.Condition != condition || result.Status != framework.Violated {
		t.Fatalf("%s at %v, error %v; want a violation of %q", result.Status, result.Point, err, condition)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q is not in: %v", part, err)
		}
	}
}

func TestACocoercivityGivenAsItsInverseIsContradicted(t *testing.T) {
	p := operator.Inclusion[reals]{
		Smooth:   operator.Operator[reals]{Space: space.Real[float64](1), Cocoercivity: 1e7, Apply: func(dst, x reals) { dst[0] = 1e7 * (x[0] - 0.5) }},
		Backward: built(operator.NormalCone(built(convex.BallInf[float64](1, 1)))),
	}
	for _, audit := range []bool{false, true} {
		requireViolation(t, built(instances.ForwardBackward(p, instances.StepSettings{})), audit, framework.Modulus, "Smooth declares Cocoercivity = 1e+07", "at most 1e-07")
	}
}

func TestAGoalIsNotMetByAResidualThatRoundingErased(t *testing.T) {
	p := operator.Inclusion[reals]{Forward: operator.Operator[reals]{Space: space.Real[float64](1), Lipschitz: 1, Apply: func(dst, z reals) { dst[0] = z[0] - 2 }}}
	goal := framework.Goal[reals]{Test: func(c *framework.Candidate[reals]) (float64, framework.Status) {
		if c.Residual <= 1e-6 {
			return c.Residual, framework.Solved
		}
		return c.Residual, ""
	}}
	tseng := built(instances.Tseng(p, instances.StepSettings{StepSize: 1e-17}))
	result, err := framework.Solve(t.Context(), framework.WithGoal(tseng, goal), reals{1}, framework.Settings{})
	if err != nil || result.Status != framework.Stalled || !(result.Certificate.Rounding >= 1) {
		t.Errorf("%+v, error %v", result.Summary, err)
	}
}

func TestAnAuditFindsAWrongProjection(t *testing.T) {
	simplex := built(convex.Simplex[float64](3, 1))
	simplex.Support, simplex.Project = nil, func(dst, x reals) {
		for i, c := range x {
			dst[i] = max(c, 0)
		}
		floats.Scale(1/floats.Sum(dst), dst)
	}
	distance := built(convex.Translate(built(convex.SquaredNorm(simplex.Space, 1)), reals{0.9, 0.8, 0.1}))
	p := operator.Inclusion[reals]{Smooth: built(operator.Subdifferential(distance)), Backward: built(operator.NormalCone(simplex))}
	result, err := framework.Solve(t.Context(), built(instances.ForwardBackward(p, instances.StepSettings{})), nil, framework.Settings{Audit: true})
	if result.Status != framework.Violated || !strings.Contains(err.Error(), "Backward breaks the law") {
		t.Errorf("%s at %v, error %v", result.Status, result.Point, err)
	}
}

func TestAnAuditFindsAWrongAdjoint(t *testing.T) {
	plane := space.Real[float64](2)
	k := linear.Map[reals, reals]{
		Domain: plane, Range: plane, Bound: 4,
		Apply:   func(dst, x reals) { dst[0], dst[1] = x[0]+2*x[1], 3*x[1] },
		Adjoint: func(dst, y reals) { dst[0], dst[1] = y[0], 2.001*y[0]+3*y[1] },
	}
	distance := built(convex.Translate(built(convex.SquaredNorm(plane, 1)), reals{3, -4}))
	p := operator.Composite[reals, reals]{
		Backward: built(operator.Subdifferential(distance)), Map: k, Outer: built(operator.Subdifferential(built(convex.Norm1[float64](2, 0.5)))),
	}
	requireViolation(t, built(instances.ChambollePock(p, instances.PrimalDualSettings{})), true, framework.Laws, "Map breaks the law")
}

// With β = 1e-14 the seminorm weighs the constraint s − y = 1 by 1e-7.
func TestATinyPenaltyDoesNotHideTheConstraint(t *testing.T) {
	line := space.Real[float64](1)
	square := built(convex.SquaredNorm(line, 1))
	p := operator.Constrained[reals, reals, reals]{
		First: square, FirstMap: linear.Identity(line), Second: square, SecondMap: built(linear.Scale(-1, linear.Identity(line))), Target: reals{1},
	}
	admm := built(instances.DRADMM(p, instances.ADMMSettings[reals, reals, reals]{Penalty: 1e-14}))
	result := built(framework.Solve(t.Context(), admm, admmPoint{}, framework.Settings{Schedule: framework.Plain, MaxSteps: 5}))
	z, c := result.Point, result.Certificate
	if broken := 1 - z.First[0] + z.Second[0]; !(c.Residual < 1e-6 && broken > 0.99 && c.SpaceResidual > 0.99*broken) || !strings.Contains(c.String(), "(1 in the norm of the space)") {
		t.Errorf("the constraint is broken by %g, and the certificate says: %v", broken, c)
	}
}
