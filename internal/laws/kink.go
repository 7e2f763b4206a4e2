package laws

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// mostHalvings takes a window from far beyond a kink down to its last bits.
	mostHalvings = 120
	// kinkReach is the number of floats that are tried on each side of a kink, whose
	// place the rounding of f blurs.
	kinkReach = 96
)

// kinkLimits are how far along an axis a kink is sought, as multiples of the step γ.
var kinkLimits = []float64{5, -5, 3e3, -3e3, 1e9, -1e9}

// eachKink calls try at the kinks that it finds in f(γ, ·), each on the axis of a
// coordinate or on a line beside it. A formula changes its branch at a kink, and the
// one float at which the branches meet may have been given to neither.
func (l *probeLog) eachKink(n int, f func(gamma float64, x []float64) []float64, try func(x []float64, axis int, gamma float64)) {
	if n == 0 {
		return
	}
	axis := l.random.IntN(n)
	for _, gamma := range []float64{1, 0.3} {
		for _, limit := range kinkLimits {
			x := make([]float64, n)
			if axis = (axis + 1) % n; gamma != 1 {
				x = l.normal(n, gamma/8/math.Sqrt(float64(n)))
			}
			along := func(t float64) []float64 {
				x[axis] = t
				return f(gamma, x)
			}
			t := outlier(along, kink(along, limit*gamma*(1+l.random.Float64()), l.roundoff), l.roundoff)
			if x[axis] = t; l.broken == nil {
				try(x, axis, gamma)
			}
		}
	}
}

// bend is the second difference of three values at equal distances.
func bend(left, middle, right []float64) float64 {
	return kernel.Norm(fresh.AddScaled(between(middle, right), 1, between(middle, left)))
}

// kink returns about where f bends most between 0 and the limit. It keeps the most
// bent of the left, middle and right halves of a window, until few floats are left.
func kink(f func(t float64) []float64, limit, roundoff float64) float64 {
	from, width := 0.0, limit
	y := [5][]float64{f(0), nil, f(limit / 2), nil, f(limit)}
	for i := 0; i < mostHalvings && math.Abs(width) > 16*roundoff*math.Abs(from); i++ {
		y[1], y[3] = f(from+width/4), f(from+3*width/4)
		half, most := 0, 0.0
		for j := range 3 {
			if b := bend(y[j], y[j+1], y[j+2]); b > most {
				half, most = j, b
			}
		}
		if most == 0 && numeric.Finite(kernel.Norm(y[4])) { // straight, and not for an overflow at the far end
			break
		}
		from, width = from+float64(half)*width/4, width/2
		y[0], y[2], y[4] = y[half], y[half+1], y[half+2]
	}
	return from + width/2
}

// outlier returns the float near center at which f is farthest from its neighbours.
func outlier(f func(t float64) []float64, center, roundoff float64) float64 {
	step := math.Abs(center) * roundoff
	next := func(t float64) float64 { return max(t+step, math.Nextafter(t, math.Inf(1))) }
	t := center - kinkReach*step
	before, here := f(t-2*step), f(t)
	worst, most := center, 0.0
	for range 2 * kinkReach {
		after := f(next(t))
		if slices.ContainsFunc(here, math.IsNaN) {
			return t
		}
		if b := bend(before, here, after); b > most {
			worst, most = t, b
		}
		t, before, here = next(t), here, after
	}
	return worst
}
