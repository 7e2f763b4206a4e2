package framework_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// line is T(z) = z − 2.
func line() operator.Operator[vector] {
	return operator.Operator[vector]{Space: reals(1), Apply: func(dst, z vector) { dst[0] = z[0] - 2 }}
}

// moving is the method z̃ = z₊ = move(z₋), which satisfies (17) with σ = 0.
func moving(t operator.Operator[vector], lambda, scale float64, move func(z vector) vector) method {
	return method{framework.Setting[vector]{Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: lambda}, func(out *step, in *state) error {
		copy(out.Trial, move(in.Point))
		copy(out.Next, out.Trial)
		out.Scale = scale
		return nil
	}}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in: %s", part, text)
		}
	}
}

func TestNoNumberOfTheAuthorBuysSolved(t *testing.T) {
	loose := line()
	loose.Lipschitz = 1e15
	pushed := must(operator.Inclusion[vector]{
		Forward:  operator.Operator[vector]{Space: reals(2), Lipschitz: 1, Apply: func(dst, z vector) { dst[0], dst[1] = 1e6, z[1]-1 }},
		Backward: must(operator.NormalCone(must(convex.Box(vector{0, -10}, vector{10, 10})))),
	}.Operator())
	stay := func(z vector) vector { return z }
	stiff := moving(line(), 1, 0, stay)
	stiff.setting.Geometry.Stiffness = func(dst vector) { dst[0] = 1e300 }
	for name, m := range map[string]method{
		"a Scale that swallows the point": moving(line(), 1e7, 1e15, stay),
		"the Scale λ‖F‖":                  moving(pushed, 1e9, 1e15, func(z vector) vector { return vector{0, (z[1] - 1e9) / (1 + 1e9)} }),
		"a loose Lipschitz constant":      moving(loose, 1, 0, func(z vector) vector { return vector{(z[0] + 1) / 2} }),
		"a vast Stiffness":                stiff,
	} {
		for _, instance := range []framework.Instance[vector]{m, framework.WithGoal(m, residualGoal(1e-6))} {
			for _, audit := range []bool{false, true} {
				result, _ := framework.Solve(t.Context(), instance, nil, framework.Settings{Audit: audit})
				c := result.Certificate
				shown := c.Inclusion != enlargement.Proved || max(c.Rounding, c.PointRounding, c.EpsilonRounding) > 1e-6 || name == "a vast Stiffness"
				if result.Status != framework.Stalled && result.Status != framework.Violated || !shown {
					t.Errorf("%s, as %T, audit %v: %s at %v with %#v", name, instance, audit, result.Status, result.Point, c)
				}
			}
		}
	}
}

func TestALooseConstantIsMeasuredAndTheStepRefuted(t *testing.T) {
	loose := line()
	loose.Lipschitz = 1e15
	v := violation(t, moving(loose, 1, 0, func(z vector) vector { return vector{(z[0] + 1) / 2} }), nil, framework.Settings{})
	if v.Condition != framework.Inclusion {
		t.Error(v)
	}
}

func TestARightStepIsSolvedWhateverItsAuthorStates(t *testing.T) {
	loose := line()
	loose.Lipschitz = 1e25
	for _, lambda := range []float64{1, 1e9} {
		for _, scale := range []float64{0, 1e15} {
			m := moving(loose, lambda, scale, func(z vector) vector { return vector{(z[0] + 2*lambda) / (1 + lambda)} })
			for _, instance := range []framework.Instance[vector]{m, framework.WithGoal(m, residualGoal(1e-6))} {
				result := solve(t, instance, nil, framework.Settings{}, framework.Solved)
				c := result.Certificate
				if miss := math.Abs(result.Point[0] - 2 - result.Value[0]); !(miss <= c.Rounding && c.Residual+c.Rounding <= 1e-6) {
					t.Errorf("λ = %g, Scale = %g, as %T: r̃ is off by %g, with %#v", lambda, scale, instance, miss, c)
				}
			}
		}
	}
}

// The step stops 4e-7 short of the solution and says that its residual is 0.
func TestSlackIsReportedAndCountsAgainstTheTolerance(t *testing.T) {
	m := moving(line(), 1, 1e10, func(vector) vector { return vector{2 - 4e-7} })
	c := solve(t, m, nil, framework.Settings{}, framework.Solved).Certificate
	near(t, "the residual and the slack", vector{c.Residual, c.Rounding}, vector{0, 4e-7}, 1e-14)
	contains(t, c.String(), "up to 4e-07 in r̃")
	solve(t, m, nil, framework.Settings{Tolerance: 3e-7}, framework.Stalled)
}

func TestAGoalSeesEpsilonAndTheRounding(t *testing.T) {
	m := moving(line(), 1, 0, func(z vector) vector { return vector{(z[0] + 2) / 2} }).then(func(out *step, in *state) {
		out.Epsilon = (out.Trial[0] - in.Point[0]) * (out.Trial[0] - in.Point[0]) / 8
	})
	m.setting.Sigma = 0.5
	var last framework.Record
	tests := 0
	goal := framework.Goal[vector]{Test: func(c *framework.Candidate[vector]) (float64, framework.Status) {
		tests++
		if c.Epsilon != last.Epsilon || c.Rounding != last.Allowance || c.Residual != last.Residual {
			t.Errorf("the goal sees %+v of %+v", c, last)
		}
		if c.Epsilon <= 1e-9 {
			return 0, framework.Solved
		}
		return c.Epsilon, ""
	}}
	result := solve(t, framework.WithGoal(m, goal), nil, framework.Settings{Observer: func(r framework.Record) { last = r }}, framework.Solved)
	if tests != result.Steps {
		t.Errorf("%d tests in %d steps", tests, result.Steps)
	}
}

func TestAContradictedModulusNamesItsTermAndField(t *testing.T) {
	for field, declare := range map[string]func(*operator.Operator[vector]){
		"Cocoercivity = 1e+07": func(c *operator.Operator[vector]) { c.Cocoercivity = 1e7 },
		"Lipschitz = 1e-07":    func(c *operator.Operator[vector]) { c.Lipschitz = 1e-7 },
		"Monotonicity = 1e+30": func(c *operator.Operator[vector]) { c.Monotonicity = 1e30 },
	} {
		c := line()
		declare(&c)
		whole := must(operator.Inclusion[vector]{Smooth: c, Backward: must(operator.NormalCone(must(convex.BallInf[float64](1, 5))))}.Operator())
		m := moving(whole, 1e7, 0, func(vector) vector { return vector{5} }).then(func(out *step, _ *state) { out.Epsilon = 6.25e-7 })
		if m.setting.Sigma = 0.9; strings.HasPrefix(field, "Mono") { // here the proof is by strong monotonicity
			m.setting.Operator = must(operator.Inclusion[vector]{Smooth: c}.Operator())
		}
		v := violation(t, m, nil, framework.Settings{})
		if contains(t, v.Error(), "Smooth declares "+field); v.Condition != framework.Modulus {
			t.Error(v)
		}
	}
}

func TestAnUnprovedEndingNamesTheTermAndWhatToRun(t *testing.T) {
	m := moving(line(), 1, 0, func(z vector) vector { return vector{(z[0] + 2) / 2} })
	silent := operator.Operator[vector]{Space: reals(1), Rule: func(_, _ vector, _ float64) (lower, upper float64) { return 0, math.Inf(1) }}
	m.setting.Operator = must(operator.Inclusion[vector]{Forward: line(), Backward: silent}.Operator())
	contains(t, solve(t, m, nil, framework.Settings{}, framework.Unproved).Err().Error(), "undecided for Backward", "verify.Operator")
}

// In the metric 1e14·I a residual of 1e-6 is a value of 10.
func TestTheCertificateShowsTheResidualInTheNormOfTheSpace(t *testing.T) {
	const weight = 1e14
	m := moving(line(), 1, 0, func(z vector) vector { return vector{(weight*z[0] + 2) / (1 + weight)} })
	m.setting.Geometry = must(bregman.Quadratic(must(linear.Scale(weight, linear.Identity(reals(1))))))
	c := solve(t, m, nil, framework.Settings{}, framework.Solved).Certificate
	near(t, "the two residuals", vector{c.Residual * 1e7, c.SpaceResidual}, vector{2, 2}, 1e-9)
	contains(t, c.String(), "residual 2e-07 (2 in the norm of the space)")
}

func TestARefutationNamesTheBlockAndTheValues(t *testing.T) {
	whole := must(operator.Composite[vector, vector]{Smooth: line(), Outer: must(operator.Subdifferential(must(convex.Norm1[float64](1, 3))))}.Operator())
	pairs := whole.Space
	still := standingStill(whole)
	for want, z := range map[string]vector{
		"in the block of Smooth, coordinates 0 to 0, z̃ = [0] and r̃ = [0], but the nearest value of T there is [-1.5]": {0, 0.5},
		"in the block of Outer, coordinates 1 to 1, z̃ = [1] and r̃ = [0], but the nearest value of T there is [-1]":    {1, 1},
		"z̃ is outside the domain of Outer": {-2, 4},
	} {
		start := pairs.New()
		pairs.SetCoordinates(start, z)
		_, err := framework.Solve(t.Context(), still, start, framework.Settings{})
		if v, ok := errors.AsType[*framework.Violation](err); !ok || v.Condition != framework.Inclusion {
			t.Fatalf("at %v: %v", z, err)
		}
		contains(t, err.Error(), want, "μ = 0")
	}
}

// A standing instance never moves, in any space.
type standing[V any] struct{ setting framework.Setting[V] }

func standingStill[V any](t operator.Operator[V]) standing[V] {
	return standing[V]{framework.Setting[V]{Operator: t, Geometry: bregman.Euclidean(t.Space), Lambda: 1}}
}

func (m standing[V]) Setting() framework.Setting[V] { return m.setting }

func (m standing[V]) Step(out *framework.Step[V], in *framework.State[V]) error {
	m.setting.Operator.Space.Copy(out.Trial, in.Point)
	m.setting.Operator.Space.Copy(out.Next, in.Point)
	return nil
}

func TestAValueThatIsNotFiniteIsBlamedOnItsTerm(t *testing.T) {
	root := operator.Operator[vector]{Space: reals(1), Apply: func(dst, z vector) { dst[0] = math.Sqrt(z[0]) }}
	broken := operator.Operator[vector]{Space: reals(1), Resolve: func(dst vector, _ float64, _ vector) { dst[0] = math.Inf(1) }}
	for want, p := range map[string]operator.Inclusion[vector]{
		"Smooth returned [NaN] at [-1]":             {Forward: line(), Smooth: root, Backward: operator.Zero(reals(1))},
		"the resolvent of Backward returned [+Inf]": {Forward: line(), Smooth: line(), Backward: broken},
	} {
		m := moving(must(p.Operator()), 1, 0, func(z vector) vector {
			f, c := vector{0}, vector{0}
			p.Forward.Apply(f, z)
			p.Smooth.Apply(c, z)
			p.Backward.Resolve(f, 1, vector{z[0] - f[0] - c[0]})
			return f
		})
		contains(t, violation(t, m, vector{-1}, framework.Settings{}).Error(), want)
	}
}

func TestTheSidesOfABrokenConditionArePrintedApart(t *testing.T) {
	m := method{moving(line(), 1, 0, nil).setting, func(out *step, _ *state) error {
		out.Trial[0], out.Next[0], out.Epsilon = 1, 1, 0.25+1e-10
		return nil
	}}
	m.setting.Sigma = 0.5
	contains(t, violation(t, m, nil, framework.Settings{}).Error(), "= 0.2500000001 exceeds", "= 0.25, beyond")
	contains(t, violation(t, m.then(func(out *step, _ *state) { out.Lambda -= 1e-9 }), nil, framework.Settings{}).Error(), "λₖ = 0.999999999, λ = 1")
}
