package rounding

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// samples is the number of places on a line. With fewer, all the rounding errors would
	// too often be small by chance.
	samples = 13
	// ignoredBends is how many of the largest second differences may be due to a kink.
	ignoredBends = 3
	// A line is lengthened by the factor growth, at most this many times.
	growth, lengthenings = 16, 5
)

// places are those of the samples, as shares of the line. They are the roots of primes, so
// their gaps have no common measure, or a linear function could be rounded alike at them all.
var places = func() (at [samples]float64) {
	for i, prime := range [samples]float64{2, 5, 11, 17, 29, 41, 53, 71, 89, 107, 131, 157, 181} {
		at[i] = math.Sqrt(prime / 181)
	}
	return at
}()

// Noise estimates the norm of the rounding error of f near x, from its second differences
// on a line of the given length. A coordinate of f that moves in jumps, or not at all, may
// have a constant that absorbs so short a move, and is measured on a longer line.
func Noise(f func(dst, x []float64), x []float64, length float64) float64 {
	if !(length > 0) {
		return 0
	}
	direction := numeric.Probe(len(x))
	for i, d := range direction {
		direction[i] = math.Copysign(d, x[i]+0)
	}
	direction = fresh.Times(length/kernel.Norm(direction), direction)
	at := func(t float64) []float64 { return fresh.Image(f, fresh.AddScaled(x, t, direction)) }

	errors, open := make([]float64, len(x)), make([]int, len(x))
	for j := range open {
		open[j] = j
	}
	for stretch, attempt := 1.0, 0; len(open) > 0 && attempt <= lengthenings; stretch, attempt = stretch*growth, attempt+1 {
		var values [samples][]float64
		for i := range values {
			values[i] = at(stretch * places[i])
		}
		open = slices.DeleteFunc(open, func(j int) bool {
			bend, moves := bendOf(&values, j)
			if moves || attempt == 0 {
				errors[j] = bend
			}
			return moves
		})
		if attempt == 0 && len(open) > 0 { // most such coordinates are clamped, and stay so
			far := at(math.Pow(growth, lengthenings))
			open = slices.DeleteFunc(open, func(j int) bool { return far[j] == values[0][j] })
		}
	}
	return kernel.Norm(errors)
}

// bendOf returns a typical second difference of coordinate j, and whether that coordinate
// changes from every sample to the next.
func bendOf(values *[samples][]float64, j int) (bend float64, moves bool) {
	var bends [samples - 2]float64
	moves = true
	for i := range bends {
		a, b, c := values[i][j], values[i+1][j], values[i+2][j]
		share := (places[i+1] - places[i]) / (places[i+2] - places[i])
		bends[i], moves = orZero(math.Abs((b-a)-share*(c-a))), moves && a != b && b != c
	}
	slices.Sort(bends[:])
	return bends[len(bends)-1-ignoredBends], moves
}
