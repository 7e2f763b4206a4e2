package bregman_test

import (
	"fmt"
	"log"

	"github.com/nehpe/nehpe/space/bregman"
)

func ExampleShiftedEntropy() {
	g, err := bregman.ShiftedEntropy[float64](3, 0.6)
	if err != nil {
		log.Fatal(err)
	}
	center, next := g.Space.New(), g.Space.New()
	g.Center(center)
	g.MirrorStep(next, center, []float64{0, 0, 5})
	fmt.Printf("%.3f, m = %.3f, M = %.0f\n", next, g.Convexity, g.Smoothness)
	// Output: [0.500 0.500 0.000], m = 0.625, M = 5
}
