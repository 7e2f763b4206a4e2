package outside

import (
	"math"
	"testing"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/verify"
)

func TestKit(t *testing.T) {
	verify.TestMethod(t, Method)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The point of the ball of radius 3 that is nearest to (2, 4, 4) is (1, 2, 2).
func TestSolvesOnHoldings(t *testing.T) {
	if err := verify.Space[*Holding](Holdings{}, 1); err != nil {
		t.Fatal(err)
	}
	distance := must(convex.Translate(must(convex.SquaredNorm[*Holding](Holdings{}, 1)), &Holding{2, 4, 4}))
	c := verify.Case[*Holding]{
		Problem: operator.Inclusion[*Holding]{
			Smooth:   must(operator.Subdifferential(distance)),
			Backward: must(operator.NormalCone(must(convex.Ball2[*Holding](Holdings{}, 3)))),
		},
		Start: &Holding{Cash: -3}, Solution: &Holding{1, 2, 2},
	}
	instance := must(instances.Build("relaxed-forward-backward", c.Problem))
	for _, schedule := range framework.Schedules() {
		settings := framework.Settings{Schedule: schedule, Tolerance: 1e-5}
		result := must(framework.Solve(t.Context(), instance, c.Start, settings))
		z := result.Point
		if miss := math.Abs(z.Cash-1) + math.Abs(z.Bonds-2) + math.Abs(z.Shares-2); !(miss <= 1e-4) ||
			result.Status != framework.Solved || result.Certificate.Inclusion != enlargement.Proved {
			t.Errorf("%s: %+v at %+v", schedule, result.Summary, z)
		}
		if _, err := verify.Run(t.Context(), instance, c, settings); err != nil {
			t.Error(err)
		}
	}
}

// These names were free in the first release.
func TestAProgramKeepsANameThatItRegistered(t *testing.T) {
	for _, name := range []string{
		"inertial-tseng", "fista", "newton-extragradient", "projective-splitting", "spingarn", "inexact-douglas-rachford", "bregman-chambolle-pock",
	} {
		if must(instances.Lookup(name)).Needs == Tseng.Needs {
			t.Skip("an earlier count of this test took the names")
		}
		own := Tseng
		own.Name = name
		if err := instances.Register(own); err != nil || must(instances.Lookup(name)).Needs != own.Needs {
			t.Errorf("%s is not the program's own: %v", name, err)
		}
		if instances.Register(own) == nil {
			t.Errorf("%s was registered twice", name)
		}
	}
	own := Tseng
	if own.Name = "tseng"; instances.Register(own) == nil {
		t.Error("a released name was taken")
	}
}
