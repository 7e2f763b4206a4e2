package generate

import (
	"fmt"
	"math"

	"pgregory.net/rapid"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

// Point draws an argument for [verify.FunctionAt] and its like. Its coordinates are
// often zero, equal, opposite, or equal to a [Step]. Half the points have a size from
// 10⁻¹⁰⁰ to 10¹⁰⁰, or 10^±15 in float32. It shrinks towards zeros and small integers.
func Point[V any](s space.Space[V]) *rapid.Generator[V] {
	if s == nil {
		panic("generate: no space is given")
	}
	return points(s, laws.LargestExponent(s.Roundoff()))
}

func points[V any](s space.Space[V], largestExponent int) *rapid.Generator[V] {
	return rapid.Custom(func(t *rapid.T) V {
		exponent := rapid.IntRange(-largestExponent, largestExponent).Draw(t, "exponent")
		if !rapid.Bool().Draw(t, "scaled") {
			exponent = 0
		}
		coordinates, v := make([]float64, s.Dim()), s.New()
		for i := range coordinates {
			coordinates[i] = math.Pow10(exponent) * number(t, float64(rapid.IntRange(-4, 4).Draw(t, "integer")))
		}
		s.SetCoordinates(v, coordinates)
		return v
	})
}

// number returns an integer as it is, halved, or with a fraction added. It draws the
// same for each, so that one choice can shrink without disturbing the next.
func number(t *rapid.T, integer float64) float64 {
	fraction := float64(rapid.IntRange(0, 999).Draw(t, "thousandths")) / 1000
	return rapid.SampledFrom([]float64{integer, integer, integer / 2, integer + fraction}).Draw(t, "number")
}

// Step draws a step γ from 10⁻³ to 5·10³, often a small integer or a half. It shrinks to 1.
func Step() *rapid.Generator[float64] {
	return rapid.Custom(func(t *rapid.T) float64 {
		scale := rapid.SampledFrom([]float64{1, 1, 1, 1, 0.1, 10, 2e-3, 1e3}).Draw(t, "scale")
		return scale * number(t, float64(rapid.IntRange(1, 4).Draw(t, "integer")))
	})
}

// Member draws a point of a set, often of its boundary: the projection of a [Point].
// Goroutines may share the generator only if they may share the set.
func Member[V any](c convex.Set[V]) *rapid.Generator[V] {
	if err := c.Check(); err != nil {
		panic(fmt.Sprintf("generate: %v", err))
	}
	return rapid.Map(Point(c.Space), func(x V) V {
		c.Project(x, x)
		return x
	})
}

// MirrorPoint draws a point of a geometry's set Z, for [verify.GeometryAt]: a mirror
// step from the center, or a plain [Point] if Z is the whole space. Only for a quadratic
// are its sizes extreme. It panics if Z has a Contains but no MirrorStep, and only one
// goroutine may use it at a time.
func MirrorPoint[V any](g bregman.Geometry[V]) *rapid.Generator[V] {
	if err := g.Check(); err != nil {
		panic(fmt.Sprintf("generate: %v", err))
	}
	steps := points(g.Space, 0)
	if g.Quadratic {
		steps = Point(g.Space)
	}
	switch {
	case g.Contains == nil:
		return steps
	case g.MirrorStep == nil:
		panic(fmt.Sprintf("generate: %v", laws.ErrNoPoints))
	}
	return rapid.Map(steps, func(v V) V {
		center, z := g.Space.New(), g.Space.New()
		if g.Center != nil {
			g.Center(center)
		}
		g.MirrorStep(z, center, v)
		return z
	})
}
