package bregman

import (
	"fmt"
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// OrthantEntropy returns the entropy Σ (xᵢ + shift)·log(xᵢ + shift) on the nonnegative orthant of
// Rⁿ. With no shift its mirror step is xᵢ·exp(−vᵢ).
//
// The entropy flattens as xᵢ grows, so it has no m > 0 on the whole orthant. Each term therefore
// goes on beyond xᵢ = knee as the parabola that has its value, slope and curvature there. Then
// m = 1/(knee + shift) and M = 1/shift, in the Euclidean norm. The knee is no constraint: take it
// near the largest coordinate of a solution, and a poor guess costs only steps. A linear term puts
// the Center at knee/2.
//
// With no shift, w is not regular and Z has only positive points. As for [Entropy], a step keeps
// every coordinate above a floor, which here is relative to the knee.
func OrthantEntropy[F constraints.Float](n int, knee, shift float64) (Geometry[[]F], error) {
	const widest = 0x1p60
	switch {
	case n < 1:
		return Geometry[[]F]{}, fmt.Errorf("bregman: orthant entropy: dimension %d is not positive", n)
	case !(knee >= 1/widest && knee <= widest):
		return Geometry[[]F]{}, fmt.Errorf("bregman: orthant entropy: the knee %v is not between 2⁻⁶⁰ and 2⁶⁰", knee)
	case shift != 0 && !(shift >= knee/widest && shift <= knee):
		return Geometry[[]F]{}, fmt.Errorf("bregman: orthant entropy: the shift %v is neither 0 nor between 2⁻⁶⁰ and 1 times the knee", shift)
	}
	s := space.Real[F](n)
	o := &orthant[F]{knee: float64(F(knee)), shift: shift, from: s.New(), to: s.New(), ratio: s.New()}
	o.flattest = o.knee + shift
	if shift == 0 {
		o.floor = o.knee * entropyFloor(s.Roundoff())
	}
	belowZero := min(8*s.Roundoff()*o.knee, shift/2)
	return Geometry[[]F]{
		Space: s, Distance: o.distance, Gradient: o.gradient, MirrorStep: o.step, Interior: shift == 0,
		Norm: kernel.Norm[F], DualNorm: kernel.Norm[F], Convexity: 1 / o.flattest, Smoothness: 1 / math.Abs(shift),
		Contains: func(z []F) bool { return len(z) == n && kernel.Min(z) > -belowZero && kernel.Max(z) <= math.MaxFloat64 },
		Center:   func(dst []F) { fill(dst, F(o.knee/2)) },
		// A relative error u in a coordinate below the knee moves the gradient by u, however small
		// the coordinate is. So each counts as if it were at the knee.
		Size:      func(z []F) float64 { return math.Sqrt(float64(n)*o.flattest + kernel.Dot(z, z)/o.flattest) },
		Stiffness: func(dst []float64) { fill(dst, 1/o.flattest) },
	}.Completed(), nil
}

type orthant[F constraints.Float] struct {
	knee, shift, floor float64
	flattest           float64 // knee + shift, the reciprocal of the least curvature
	from, to, ratio    []F     // scratch
}

// cut reports whether a coordinate is beyond the knee, and if so keeps both points cut off there.
func (o *orthant[F]) cut(from, to []F) bool {
	if kernel.Max(from) <= o.knee && kernel.Max(to) <= o.knee {
		return false
	}
	for i := range from {
		o.from[i], o.to[i] = min(from[i], F(o.knee)), min(to[i], F(o.knee))
	}
	return true
}

// distance splits a term that crosses the knee there, by (7). No piece is negative, so none cancels.
func (o *orthant[F]) distance(from, to []F) float64 {
	if !o.cut(from, to) {
		return kernel.EntropyDistance(from, to, o.shift)
	}
	kernel.LogRatio(o.ratio, o.from, o.to, o.shift)
	sum := kernel.EntropyDistance(o.from, o.to, o.shift)
	for i := range from {
		a, b := max(float64(from[i]), o.knee), max(float64(to[i]), o.knee)
		sum += ((b-a)*(b-a)/2 + (a-o.knee)*(o.knee-float64(o.to[i]))) / o.flattest
		if b > o.knee {
			sum += float64(o.ratio[i]) * (b - o.knee)
		}
	}
	return sum
}

func (o *orthant[F]) gradient(dst, from, to []F) {
	if !o.cut(from, to) {
		kernel.LogRatio(dst, from, to, o.shift)
		return
	}
	kernel.LogRatio(dst, o.from, o.to, o.shift)
	for i := range dst {
		dst[i] += F((max(float64(to[i]), o.knee) - max(float64(from[i]), o.knee)) / o.flattest)
	}
}

// step lowers the slope of each term by vᵢ. Measured from its value at the knee, that slope is
// log((x + shift)/flattest) below the knee, and (x − knee)/flattest beyond.
func (o *orthant[F]) step(dst, from, v []F) {
	kernel.Combine(dst, -1, v, 0, v)
	kernel.Exp(dst, dst)
	for i, factor := range dst {
		x := max(float64(from[i]), o.floor)
		if x > o.knee {
			if x -= o.flattest * float64(v[i]); x < o.knee {
				x = o.flattest*math.Exp((x-o.knee)/o.flattest) - o.shift
			}
		} else if grown := (x + o.shift) * float64(factor); grown > o.flattest {
			x = o.knee + o.flattest*(math.Log((x+o.shift)/o.flattest)-float64(v[i]))
		} else {
			x = grown - o.shift
		}
		dst[i] = F(max(x, o.floor))
	}
}
