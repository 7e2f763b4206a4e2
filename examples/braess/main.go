// Braess finds traffic equilibria on the network of Braess's paradox, where a
// new road makes every trip longer.
//
// At an equilibrium no driver has a faster route. With x the routes' shares of
// the traffic and F(x) their travel times, that is the variational inequality
// 0 ∈ F(x) + N(x), for N the normal cone of the simplex. F is a plain Go
// function, and mirror-prox solves it in the entropy geometry.
package main

import (
	"cmp"
	"context"
	"fmt"
	"log"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// A road takes empty + delay·flow minutes.
type road struct {
	name         string
	empty, delay float64
}

type route []road

var (
	startNorth = road{"start to north", 0, 10}
	northEnd   = road{"north to end", 50, 1}
	startSouth = road{"start to south", 50, 1}
	southEnd   = road{"south to end", 0, 10}
	bridge     = road{"north to south", 10, 1}

	withoutBridge = []route{{startNorth, northEnd}, {startSouth, southEnd}}
	withBridge    = []route{{startNorth, northEnd}, {startSouth, southEnd}, {startNorth, bridge, southEnd}}
)

func main() {
	fmt.Println("demand  minutes without the bridge  with it  share that crosses it")
	for _, demand := range []float64{2, 4, 6, 8, 10} {
		_, before, err1 := equilibrium(withoutBridge, demand)
		shares, after, err2 := equilibrium(withBridge, demand)
		if err := cmp.Or(err1, err2); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%6g  %26.2f  %7.2f  %21.3f\n", demand, before, after, shares[2])
	}
}

// equilibrium returns the routes' shares of the demand, and the mean travel time.
func equilibrium(routes []route, demand float64) (shares []float64, minutes float64, err error) {
	n := len(routes)
	times := travelTimes(routes, demand)
	simplex, err1 := convex.Simplex[float64](n, 1)
	cone, err2 := operator.NormalCone(simplex)
	entropy, err3 := bregman.ShiftedEntropy[float64](n, 0.1)
	problem := operator.Inclusion[[]float64]{Forward: times, Backward: cone, Geometry: entropy}
	// No Lipschitz constant is declared, so the method backtracks on the engine's test.
	method, err4 := instances.MirrorProx(problem, instances.StepSettings{})
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return nil, 0, err
	}

	even := slices.Repeat([]float64{1 / float64(n)}, n)
	result, err := framework.Solve(context.Background(), method, even, framework.Settings{})
	if err != nil {
		return nil, 0, err
	}
	if err := result.Err(); err != nil {
		return nil, 0, err
	}
	byRoute := make([]float64, n)
	times.Apply(byRoute, result.Point)
	return result.Point, floats.Dot(byRoute, result.Point), nil
}

// travelTimes returns F, which is monotone because no road speeds up as it fills.
func travelTimes(routes []route, demand float64) operator.Operator[[]float64] {
	flow := map[road]float64{}
	return operator.Operator[[]float64]{
		Space: space.Real[float64](len(routes)),
		Apply: func(minutes, shares []float64) {
			clear(flow)
			for i, roads := range routes {
				for _, r := range roads {
					flow[r] += demand * shares[i]
				}
			}
			clear(minutes)
			for i, roads := range routes {
				for _, r := range roads {
					minutes[i] += r.empty + r.delay*flow[r]
				}
			}
		},
	}
}
