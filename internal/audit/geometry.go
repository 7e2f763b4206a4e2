package audit

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// separation is the least distance between two points that are compared, as a fraction
// of their size. Between nearer ones a distance or a gradient may be all cancellation.
const separation = 1.0 / 16

// A Geometry is a bregman.Geometry on coordinates; nil fields are as there. DualNorm is
// nil for a quadratic.
type Geometry laws.CoordinateGeometry

// Check tests g at and near the points, which are in Z. The error wraps a [*laws.Broken].
func (g Geometry) Check(roundoff float64, points [][]float64) error {
	points = slices.DeleteFunc(slices.Clone(points), func(z []float64) bool { return !numeric.Finite(kernel.Norm(z)) })
	if len(points) == 0 || len(points[0]) == 0 {
		return nil
	}
	random, p := rand.New(rand.NewPCG(1, 1)), newPrecision(roundoff, len(points[0]))
	points = g.spread(random, points)
	tested := laws.CoordinateGeometry(g)
	size, least := tested.RoundingSize(), math.Sqrt(p.tiny/p.iterated) // below which squares underflow
	tested.Size = func(z []float64) float64 { return size(z) + least }
	tested.Convexity, tested.Smoothness = g.Convexity/(1+grace), g.Smoothness*(1+grace)
	for i := 0; i < len(points) && len(points) > 1; i++ {
		a, b, c := points[i], points[(i+1)%len(points)], points[(i+2)%len(points)]
		if err := tested.At(roundoff, p.iterated, a, b, c, g.push(random, a)); err != nil {
			return fmt.Errorf("the geometry breaks the law %w", err)
		}
	}
	return nil
}

// spread returns points of Z that are well apart: the given ones, and others near them.
func (g Geometry) spread(random *rand.Rand, points [][]float64) (apart [][]float64) {
	const added = 3
	last := points[len(points)-1]
	for range added {
		switch {
		case g.MirrorStep != nil:
			points = append(points, fresh.Image(func(dst, v []float64) { g.MirrorStep(dst, last, v) }, g.push(random, last)))
		case g.Quadratic:
			points = append(points, fresh.AddScaled(scrambled(random, last), cmp.Or(kernel.Norm(last), 1)/4, direction(random, len(last))))
		default:
			points = append(points, scrambled(random, last))
		}
	}
	for _, z := range points {
		near := func(other []float64) bool { return kernel.Norm(fresh.Minus(z, other)) <= separation*largest(z, other) }
		if numeric.Finite(kernel.Norm(z)) && (g.Contains == nil || g.Contains(z)) && !slices.ContainsFunc(apart, near) {
			apart = append(apart, z)
		}
	}
	return apart
}

// push returns a v whose mirror step moves z by a fair part of its size.
func (g Geometry) push(random *rand.Rand, z []float64) []float64 {
	v := fresh.Image(func(dst, to []float64) { g.Gradient(dst, z, to) }, scrambled(random, z))
	return fresh.Times(cmp.Or(largest(v), 1), direction(random, len(z)))
}

// scrambled multiplies each coordinate by a factor between 1/4 and 1, which keeps a
// point in the domain of the usual distance generating functions.
func scrambled(random *rand.Rand, z []float64) []float64 {
	y := slices.Clone(z)
	for i := range y {
		y[i] *= 1 - 0.75*random.Float64()
	}
	return y
}
