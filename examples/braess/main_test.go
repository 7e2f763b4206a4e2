package main

import (
	"math"
	"testing"
)

// The expected values come from equating the times of the routes in use. Those
// for a demand of 6 are the well-known 83 and 92.
func TestEquilibriaHaveTheirClosedForms(t *testing.T) {
	for _, c := range []struct {
		routes                     []route
		demand, minutes, lastShare float64
	}{
		{withoutBridge, 6, 83, 1.0 / 2},
		{withBridge, 6, 92, 1.0 / 3},
		{withBridge, 2, 52, 1},
		{withBridge, 10, 105, 0},
	} {
		shares, minutes, err := equilibrium(c.routes, c.demand)
		if err != nil {
			t.Fatal(err)
		}
		if !(math.Abs(minutes-c.minutes) < 1e-4 && math.Abs(shares[len(shares)-1]-c.lastShare) < 1e-5) {
			t.Errorf("%+v: got shares %v and %v minutes", c, shares, minutes)
		}
	}
}

func Example() {
	main()
	// Output:
	// demand  minutes without the bridge  with it  share that crosses it
	//      2                       61.00    52.00                  1.000
	//      4                       72.00    87.23                  0.846
	//      6                       83.00    92.00                  0.333
	//      8                       94.00    96.77                  0.077
	//     10                      105.00   105.00                  0.000
}
