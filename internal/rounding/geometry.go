package rounding

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
)

// Stiffness measures what the field of a geometry with that name states. For a
// quadratic it is the same at every z, and is measured once.
func (g *Gauge) Stiffness(z []float64) []float64 {
	if !g.Geometry.Quadratic {
		h := 1.0
		if size, change := g.sensitivity(z); size > 0 && change > 0 {
			h = change * change / (size * size)
		}
		return slices.Repeat([]float64{h}, len(z))
	}
	if g.curvature == nil {
		g.curvature = make([]float64, len(z))
		for _, block := range g.Operator.Blocks() {
			g.measureCurvature(block)
		}
	}
	return g.curvature
}

// measureCurvature estimates the norm of each row of a diagonal block of the
// quadratic's matrix. For a diagonal matrix that is exact.
func (g *Gauge) measureCurvature(block structure.Span) {
	const directions = 4
	n, h := len(g.curvature), block.Of(g.curvature)
	origin, x, ax, weights := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, len(h))
	for direction := range slices.Chunk(numeric.Probe(directions*len(h)), len(h)) {
		for i, d := range direction {
			// Of about one size, and exact in any precision.
			block.Of(x)[i] = math.Copysign(1+math.Round(4*math.Abs(d))/8, d)
		}
		g.Geometry.Gradient(ax, origin, x)
		for i, c := range block.Of(ax) {
			h[i], weights[i] = math.Hypot(h[i], c), math.Hypot(weights[i], block.Of(x)[i])
		}
	}
	for i := range h {
		h[i] = orZero(h[i] / weights[i])
	}
}

// sensitivity returns by how much a relative change of each coordinate of z moves
// √(2·distance) and the gradient, for each unit of that change.
func (g *Gauge) sensitivity(z []float64) (size, change float64) {
	delta, moved, gradient := math.Sqrt(math.Sqrt(g.Roundoff)), slices.Clone(z), make([]float64, len(z))
	for i, d := range numeric.Probe(len(z)) {
		moved[i] *= 1 + math.Copysign(delta, d)
	}
	g.Geometry.Gradient(gradient, z, moved)
	return orZero(math.Sqrt(2*g.Geometry.Distance(z, moved)) / delta), orZero(kernel.Norm(gradient) / delta)
}

// OfDistance returns the rounding error of a quadratic's distance between x and y. Near the
// null space that is far more than its share of the distance, and shows as a failure to scale.
func (g *Gauge) OfDistance(x, y []float64) (noise float64) {
	const margin = 16
	difference, scaled := fresh.Minus(y, x), make([]float64, len(x))
	length := g.Geometry.Norm(difference)
	for _, factor := range [...]float64{0.53, 0.71, 0.89, 1.13, 1.37, 1.79} {
		other := g.Geometry.Norm(floats.ScaleTo(scaled, factor, difference)) / factor
		noise = max(noise, math.Abs(other*other-length*length)/2)
	}
	return margin * orZero(noise)
}

// OfLink returns λ⟨e, z₊ − z₋⟩ for the rounding error e of a step's equations, in the blocks
// that a quadratic sees. An η links two steps by the monotonicity of T, which is exact only up to
// that. Near the null space it is far more than the length of the step suggests.
func (g *Gauge) OfLink(step *Step, scales *Scales) (sum float64) {
	for i, h := range g.Stiffness(step.Point) {
		if h > 0 {
			sum += (step.Lambda*scales.Values[i] + h*scales.Points[i]) * math.Abs(step.Next[i]-step.Point[i])
		}
	}
	return Factor * g.Roundoff * orZero(sum)
}
