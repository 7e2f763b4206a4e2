package audit

import (
	"math"
	"math/rand/v2"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// noiseMargin is how far an error may exceed the noise that a few samples showed.
	noiseMargin = 32
	// A zoom narrows its window about fourfold at each level. A few levels get below
	// the curvature of a short segment; reaching the last bit takes two dozen.
	nearLevels, farLevels = 3, 26
	// farSegments is the number of distances at which hidden constants are sought.
	farSegments = 6
)

// A precision holds the relative errors that are allowed without being measured.
type precision struct {
	roundoff float64
	// direct is the error of a formula, and iterated that of a solver that stops early.
	direct, iterated float64
	// tiny is the size below which a number of the space has an absolute error.
	tiny float64
}

func newPrecision(roundoff float64, dim int) precision {
	direct := 64 * (8 + math.Sqrt(float64(dim))) * roundoff
	return precision{roundoff: roundoff, direct: direct, iterated: max(direct, 1e-5), tiny: laws.Tiny(roundoff)}
}

// A gauge evaluates one function of a term, and can measure its noise.
type gauge struct {
	precision
	f func(x []float64) []float64
	// slope is one that f is known to have, which carries the rounding of an argument.
	slope float64
	// random is nil unless noise is to be measured, which costs dozens of calls.
	random *rand.Rand
	// hidden is the noise of constants inside f, once sought.
	hidden *float64
}

// at returns f(x), and a bound on its error. The argument was computed from vectors
// of the given size, with the given relative error.
func (g *gauge) at(x []float64, size, relative float64) (y []float64, bound float64) {
	y = g.f(x)
	slope, noise := g.slope, 0.0
	if g.random != nil && numeric.Finite(kernel.Norm(y)) {
		// The segment is short, to miss kinks, but long enough to cross the steps of rounding.
		length := size * min(max(math.Cbrt(g.roundoff), 1024*g.direct), 1.0/16)
		d, blur := outward(g.random, x), relative*size
		jumps, seen := g.roughness(x, d, 0, length, nearLevels)
		// Within the error of its argument f may be far from straight.
		seen = max(seen, largest(fresh.Minus(g.f(fresh.AddScaled(x, blur, d)), y), fresh.Minus(g.f(laws.Shrunk(x, blur)), y))/blur)
		slope, noise = max(slope, seen*math.Sqrt(float64(len(x)))), max(jumps, g.hiddenNoise(x, size))
	}
	return y, g.direct*kernel.Norm(y) + slope*(relative*size+g.tiny) + noiseMargin*noise + g.tiny
}

// hiddenNoise finds the rounding of constants that cancel inside f. Near x that may
// not look like noise at all: cosh x − 1 is exactly 0 for a small x. But its steps
// show at some greater distance, where a mistake in a formula makes none.
func (g *gauge) hiddenNoise(x []float64, size float64) float64 {
	if g.hidden == nil {
		g.hidden = new(float64)
		d, distance := outward(g.random, x), 16*size
		for i := range farSegments + 1 {
			if i == farSegments { // most constants are of ordinary size, however small the points
				distance = max(distance, 0x1p-10)
			}
			if *g.hidden, _ = g.roughness(x, d, distance, 2*distance, farLevels); *g.hidden > 0 {
				break
			}
			distance /= math.Sqrt(math.Sqrt(g.roundoff))
		}
	}
	return *g.hidden
}

// roughness returns the size of the jumps of f(x + t·d) for t between from and to, if
// they exceed plain rounding, and the slope there. It zooms in on the point that is
// farthest from the chord of its neighbours: a bend or a kink fades, and a jump stays.
func (g *gauge) roughness(x, d []float64, from, to float64, levels int) (jumps, slope float64) {
	// The nodes are irregular, so that evenly spaced steps cannot line up.
	nodes := [...]float64{0, 0.1093, 0.2617, 0.3701, 0.5171, 0.6133, 0.7687, 0.8941, 1}
	var floor float64
	var deviations []float64
	for level, size := 0, kernel.Norm(x)+to; level < levels && to-from > 0x1p-50*size; level++ {
		var y [len(nodes)][]float64
		for i, node := range nodes {
			if y[i] = g.f(fresh.AddScaled(x, from+node*(to-from), d)); !numeric.Finite(kernel.Norm(y[i])) {
				return 0, slope
			}
		}
		if level == 0 {
			slope = kernel.Norm(fresh.Minus(y[len(y)-1], y[0])) / (to - from)
			floor = g.direct * (largest(y[:]...) + max(slope, g.slope)*size)
		}
		worst, deviation := 1, 0.0
		for i := 1; i < len(nodes)-1; i++ {
			chord := fresh.AddScaled(y[i-1], (nodes[i]-nodes[i-1])/(nodes[i+1]-nodes[i-1]), fresh.Minus(y[i+1], y[i-1]))
			if miss := kernel.Norm(fresh.Minus(y[i], chord)); miss > deviation {
				worst, deviation = i, miss
			}
		}
		if deviation <= floor {
			break
		}
		deviations = append(deviations, deviation)
		from, to = from+nodes[worst-1]*(to-from), from+nodes[worst+1]*(to-from)
		if level == levels-1 || to-from <= 0x1p-50*size {
			return plateau(deviations, len(x)), slope
		}
	}
	return 0, slope
}

// plateau returns the noise among the deviations of a zoom. The last is one jump, and
// wider windows hold those of all n coordinates; anything larger is the shape of f.
func plateau(deviations []float64, n int) (noise float64) {
	limit := 4 * math.Sqrt(float64(n)) * deviations[len(deviations)-1]
	for _, deviation := range deviations {
		if deviation <= limit {
			noise = max(noise, deviation)
		}
	}
	return noise
}
