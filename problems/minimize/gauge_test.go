package minimize

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

func built[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// gaugeAt measures a point that no method gave.
func gaugeAt(t *testing.T, at Start, summands ...Summand[vector]) (g *gauge, distance float64) {
	t.Helper()
	var parts []part
	for _, s := range summands {
		parts = append(parts, s.part)
	}
	p := built(newProblem(parts))
	x := built(p.setStart(at))
	if err := p.prepare(t.Context(), vector{1}); err != nil {
		t.Fatal(err)
	}
	g = newGauge(p, defaultTolerance)
	return g, g.measure(x)
}

// Any multipliers (t, −t) of a repeated constraint balance at any feasible point.
func TestLargeMultipliersDoNotHideTheObjective(t *testing.T) {
	row := built(linear.Dense[float64](mat.NewDense(1, 2, vector{1, 1})))
	line, objective := built(convex.Point(row.Range, vector{1})), Term(built(convex.SquaredNorm(row.Domain, 1)))
	at := Start{X: vector{0.9, 0.1}, Multipliers: []vector{nil, {1e9}, {-1e9}}}
	if g, _ := gaugeAt(t, at, objective, Into(line, row), Into(line, row)); !(g.dual > 0.1) {
		t.Errorf("between sets the dual error is %g", g.dual)
	}
	disguised := Through(convex.Indicator(line), row)
	if g, distance := gaugeAt(t, at, objective, disguised, disguised); !(g.dual < g.tolerance && distance > 1) {
		t.Errorf("between indicators the dual error is %g, and the distance %g", g.dual, distance)
	}
}

func TestAPointThatIsLostBesideAnOffsetIsNotMeasured(t *testing.T) {
	// The prox returns its argument's rounding at 1e12, which is 1e-4, and here happens to be 0.
	far := built(convex.Translate(convex.Indicator(built(convex.NonNegative[float64](1))), vector{-1e12}))
	if g, _ := gaugeAt(t, Start{X: vector{1}}, Term(far), Term(built(convex.SquaredNorm(far.Space, 1)))); !(g.primal > 1e-5) {
		t.Errorf("the primal error is %g", g.primal)
	}
}

func TestZeroIsTheAnswerOnlyWithSubgradientsAtZero(t *testing.T) {
	line := space.Real[float64](1)
	for kink, want := range map[float64]bool{0: true, 1e-12: false} {
		norm := built(convex.Translate(built(convex.Norm1[float64](1, 1)), vector{kink}))
		at := Start{X: vector{1e-20}, Multipliers: []vector{{0.5}, nil}}
		if _, distance := gaugeAt(t, at, Term(norm), Term(built(convex.Linear(line, vector{-0.5})))); (distance <= 1) != want {
			t.Errorf("with the kink at %g, the distance of 0 is %g", kink, distance)
		}
	}
	// The objective is 0 and does not vary between x/2 and x, but it has a slope.
	if _, distance := gaugeAt(t, Start{X: vector{1, 0}}, Term(built(convex.Linear(space.Real[float64](2), vector{0, 1})))); distance <= 1 {
		t.Error("a point of a linear function is solved")
	}
}
