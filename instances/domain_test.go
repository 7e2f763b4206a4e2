package instances_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// A market is the oligopoly of Murphy, Sherali and Soyster (1982), by its firms' unit costs.
type market [5]float64

// loss is firm i's marginal loss. It is NaN for a negative quantity.
func (m market) loss(i int, quantity, total float64) float64 {
	price := math.Pow(5000/total, 1/1.1)
	return m[i] + math.Pow(quantity/5, 1/(1.2-0.1*float64(i))) - price + quantity*price/(1.1*total)
}

func (m market) problem() operator.Inclusion[[]float64] {
	return operator.Inclusion[[]float64]{
		Forward: operator.Operator[[]float64]{Space: space.Real[float64](len(m)), Apply: func(dst, q []float64) {
			for i := range q {
				if dst[i] = m.loss(i, q[i], floats.Sum(q)); q[i] < 0 {
					dst[i] = math.NaN() // also for the firm whose exponent is 1
				}
			}
		}},
		Backward: built(operator.NormalCone(built(convex.NonNegative[float64](len(m))))),
	}
}

// equilibrium bisects on the total, and for each total on every firm's answer to it.
func (m market) equilibrium() []float64 {
	root := func(rising func(float64) float64) float64 {
		low, high := 0.0, 1e4
		for range 80 {
			if middle := (low + high) / 2; rising(middle) > 0 {
				high = middle
			} else {
				low = middle
			}
		}
		return low
	}
	q := make([]float64, len(m))
	root(func(total float64) float64 {
		for i := range q {
			q[i] = root(func(quantity float64) float64 { return m.loss(i, quantity, total) })
		}
		return total - floats.Sum(q)
	})
	return q
}

var markets = map[string]market{"five firms": {10, 8, 6, 4, 2}, "one leaves": {10, 8, 6, 4, 32}, "two leave": {60, 8, 6, 4, 32}}

func TestTheMarketsAreThoseOfTheLiterature(t *testing.T) {
	if q := markets["five firms"].equilibrium(); !floats.EqualApprox(q, []float64{36.933, 41.818, 43.707, 42.659, 39.179}, 1e-4) {
		t.Errorf("the equilibrium is %v", q)
	}
	if q := markets["one leaves"].equilibrium(); q[4] != 0 {
		t.Errorf("no firm leaves: %v", q)
	}
}

func TestTheExtragradientMethodsStayInsideADomain(t *testing.T) {
	orthant := built(convex.NonNegative[float64](5))
	projected := built(bregman.Restricted(orthant.Space, orthant.Project, orthant.Contains))
	for name, m := range markets {
		want := m.equilibrium()
		for _, c := range []struct {
			method   string
			geometry bregman.Geometry[[]float64]
		}{{method: "korpelevich"}, {method: "mirror-prox"}, {"mirror-prox", projected}} {
			p := m.problem()
			p.Geometry = c.geometry
			instance := built(instances.Build(c.method, p))
			for i, start := range [][]float64{slices.Repeat([]float64{10}, 5), slices.Repeat([]float64{1e-3}, 5), {1000, 0, 300, 0, 2000}} {
				for _, schedule := range framework.Schedules() {
					if instance.Setting().Serves(schedule) != nil {
						continue
					}
					t.Run(fmt.Sprint(name, "/", c.method, "/", c.geometry.Space != nil, "/", i, "/", schedule), func(t *testing.T) {
						result, err := framework.Solve(t.Context(), instance, start, framework.Settings{Schedule: schedule, Bound: 1e4, Audit: i == 0 && schedule != framework.Dynamic})
						if err != nil || result.Status != framework.Solved || !(floats.Distance(result.Point, want, math.Inf(1)) <= 1e-4) {
							t.Errorf("%s after %d steps at %v, want %v; error %v", result.Status, result.Steps, result.Point, want, err)
						}
					})
				}
			}
		}
	}
}

// An average of two points on a bound can round to beyond it.
func TestAnAverageThatRoundsOutsideFallsBack(t *testing.T) {
	upper := make([]float64, 30)
	for i := range upper {
		upper[i] = 0.1 + float64(i)/7
	}
	box := built(convex.Box(make([]float64, len(upper)), upper))
	f := operator.Operator[[]float64]{Space: box.Space, Lipschitz: 1, Apply: func(dst, z []float64) {
		for i := range z {
			if dst[i] = -1; z[i] > upper[i] {
				dst[i] = math.NaN()
			}
		}
		dst[0] = (z[0] - 0.05) / 10
	}}
	instance := built(instances.Build("korpelevich", operator.Inclusion[[]float64]{Forward: f, Backward: built(operator.NormalCone(box))}))
	result, err := framework.Solve(t.Context(), instance, upper, framework.Settings{Schedule: framework.Halpern})
	if err != nil || result.Status != framework.Solved || !(math.Abs(result.Point[0]-0.05) <= 1e-4) {
		t.Errorf("%s at %v: %v", result.Status, result.Point, err)
	}
}

func TestAMethodThatLeavesTheDomainSaysSo(t *testing.T) {
	p := markets["one leaves"].problem()
	for _, c := range []struct {
		method, says string
		start        []float64
	}{
		{"tseng", "korpelevich", []float64{10, 10, 10, 10, 10}},
		{"korpelevich", "starting point", []float64{10, 10, -1, 10, 10}},
	} {
		for _, schedule := range framework.Schedules() {
			result, err := framework.Solve(t.Context(), built(instances.Build(c.method, p)), c.start, framework.Settings{Schedule: schedule})
			_, accused := errors.AsType[*framework.Violation](err)
			if result.Status != framework.Failed || accused || !strings.Contains(err.Error(), c.says) || !strings.Contains(err.Error(), "outside the domain of") {
				t.Errorf("%s, %s: %s, with the error %v", c.method, schedule, result.Status, err)
			}
		}
	}
}
