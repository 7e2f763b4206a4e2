package laws

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

// probeScales are the ordinary sizes of the points that are drawn.
var probeScales = []float64{1, 0.1, 10, 1e-3, 1e3}

// largestOrdinary is the size beyond which a right part may overflow.
const largestOrdinary = 1e4

// exponentialRange is the size of points around which an exponential may overflow.
const exponentialRange = 10

// setRange says whether a right part may overflow around points of the given size.
// A steep one has no Lipschitz constant, and may grow as an exponential does.
func (l *probeLog) setRange(scale float64, steep bool) {
	l.mayOverflow = scale > largestOrdinary || steep && scale >= exponentialRange
}

// LargestExponent returns the k for which data of a space with the given roundoff
// lie between 10⁻ᵏ and 10ᵏ, so that their squares are far from overflow.
func LargestExponent(roundoff float64) int {
	if single(roundoff) {
		return 15
	}
	return 100
}

// Tiny returns the size below which a number of the space has an absolute error.
func Tiny(roundoff float64) float64 {
	if single(roundoff) {
		return 0x1p-120
	}
	return Underflow
}

func single(roundoff float64) bool { return roundoff > 0x1p-40 }

// extremeScales returns sizes out to both ends of the range.
func extremeScales(roundoff float64) (scales []float64) {
	for _, k := range []int{5, 8, 11, 15, 20, 40, 70, 100} {
		if k <= LargestExponent(roundoff) {
			scales = append(scales, math.Pow10(k), math.Pow10(-k))
		}
	}
	return scales
}

func (l *probeLog) normal(n int, scale float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = scale * l.random.NormFloat64()
	}
	return x
}

// ties returns points that a random draw never gives: with zeros, and with
// coordinates that are equal or opposite, the largest among them.
func (l *probeLog) ties(n int, scale float64) [][]float64 {
	if n == 0 {
		return nil
	}
	points := [][]float64{make([]float64, n), slices.Repeat([]float64{scale}, n), slices.Repeat([]float64{-scale}, n)}
	for _, signs := range [][2]float64{{1, 1}, {1, -1}, {-1, -1}, {1, 0}} {
		x, i := l.normal(n, scale), l.random.IntN(n)
		top := 1.25 * floats.Norm(x, math.Inf(1))
		x[(i+1+l.random.IntN(max(n-1, 1)))%n], x[i] = signs[1]*top, signs[0]*top
		points = append(points, x)
	}
	axis, lattice := make([]float64, n), make([]float64, n)
	axis[l.random.IntN(n)] = scale
	for i := range lattice {
		lattice[i] = scale / 2 * float64(l.random.IntN(7)-3)
	}
	return append(points, axis, lattice)
}

// eachCorner calls try with ties of ordinary sizes, and with a random point and a tie
// of each extreme size.
func (l *probeLog) eachCorner(n int, try func(x []float64, scale float64)) {
	for _, scale := range append([]float64{1, 0.125, 3}, extremeScales(l.roundoff)...) {
		points := l.ties(n, scale)
		if n > 0 && (scale > largestOrdinary || scale < 1.0/largestOrdinary) {
			points = [][]float64{l.normal(n, scale), points[1+l.random.IntN(len(points)-1)]}
		}
		for _, x := range points {
			if l.setRange(scale, false); l.broken == nil {
				try(x, scale)
			}
		}
	}
	l.mayOverflow = false
}

// scaleOf returns the size of the coordinates of some points, or 1 if all are 0.
func scaleOf(points ...[]float64) (scale float64) {
	for _, x := range points {
		scale = max(scale, floats.Norm(x, math.Inf(1)))
	}
	return cmp.Or(scale, 1)
}

// checkPoints reports the first of the arguments, each under its name, that is no
// finite vector of s.
func checkPoints(s space.Space[vector], names []string, points ...vector) error {
	for i, x := range points {
		if err := space.CheckFinite(s, x); err != nil {
			return fmt.Errorf("the argument %s: %w", names[i], err)
		}
	}
	return nil
}

func checkStep(gamma float64) error {
	if !(gamma > 0 && numeric.Finite(gamma)) {
		return fmt.Errorf("the step γ is %v, want a positive finite number", gamma)
	}
	return nil
}

// Shrunk moves x towards 0 by up to the given distance, changing no sign.
func Shrunk(x []float64, distance float64) []float64 {
	y, each := make([]float64, len(x)), distance/math.Sqrt(float64(len(x)))
	for i := range y {
		y[i] = x[i] - min(max(x[i], -each), each)
	}
	return y
}
