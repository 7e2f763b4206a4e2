package rounding

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/space/bregman"
)

// Factor is the c of the allowance c·u·scale. Small, well-conditioned problems need
// about 11; at 32, a step of 1e-9 of the point's size in float64 is still checked to
// one part in 10⁵.
const Factor = 32

// fewestRoundoffs is the least relative move that a measurement makes.
const fewestRoundoffs = 256

// noiseMargin is how many times its measured noise a function may err by.
const noiseMargin = 16

// A Step is one step of a run, in coordinates.
type Step struct {
	Anchor, Point, Trial, Next []float64 // z₀, z₋, z̃ and z₊
	Value                      []float64 // r̃
	Lambda, Mu                 float64
	// Reach is the size of the largest point that the run visited before this step.
	Reach float64
}

// Scales are sizes whose rounding a step has: each stands for an error of
// Factor·u times itself.
type Scales struct {
	// Point and Value are in the seminorm of the geometry and in its dual.
	Point, Value float64
	// Points and Values are the same for each coordinate, in the units of the space.
	Points, Values []float64
	// Functions is the size of the values of the functions whose gradients are in T.
	Functions float64
	// Stiffness converts between the two kinds of unit, as that of a geometry does.
	Stiffness []float64
}

// Total returns the scale of a step of size λ under the regularizer μ.
func (s *Scales) Total(lambda, mu float64) float64 { return (1+lambda*mu)*s.Point + lambda*s.Value }

// A Gauge measures the steps that are taken under one setting.
type Gauge struct {
	Operator *structure.Node
	Geometry structure.Geometry
	Roundoff float64
	// Stated is the geometry's own Stiffness, or nil.
	Stated []float64

	curvature []float64
}

// NewGauge returns the gauge for T and a completed geometry.
func NewGauge[V any](t *structure.Node, g bregman.Geometry[V]) Gauge {
	gauge := Gauge{Operator: t, Geometry: structure.GeometryOf(g), Roundoff: g.Space.Roundoff()}
	if g.Stiffness != nil {
		gauge.Stated = make([]float64, t.Dim)
		g.Stiffness(gauge.Stated)
	}
	return gauge
}

// Measure returns the scales of a step, whose vectors must be finite.
func (g *Gauge) Measure(step *Step) Scales {
	n := len(step.Trial)
	s := Scales{Points: make([]float64, n), Values: make([]float64, n), Stiffness: g.Stated}
	for i := range n {
		s.Points[i] = max(math.Abs(step.Point[i]), math.Abs(step.Trial[i]))
		if step.Mu > 0 {
			s.Points[i] = max(s.Points[i], min(step.Lambda*step.Mu, 1)*math.Abs(step.Anchor[i]))
		}
	}
	if s.Stiffness == nil {
		s.Stiffness = g.Stiffness(step.Point)
	}
	g.measureTerms(&s, step)

	if w := &g.Geometry; !w.Quadratic {
		size, _ := g.sensitivity(step.Point)
		s.Point = size + orZero(math.Sqrt(w.Convexity)*w.Norm(s.Points))
		s.Value = orZero(w.DualNorm(s.Values) / math.Sqrt(w.Convexity))
		return s
	}
	points, values := make([]float64, n), make([]float64, n)
	for i, h := range s.Stiffness {
		if root := math.Sqrt(h); root > 0 {
			points[i], values[i] = s.Points[i]*root, s.Values[i]/root
		}
	}
	s.Point, s.Value = orZero(kernel.Norm(points)), orZero(kernel.Norm(values))
	return s
}

// measureTerms adds to s the sizes and the noise of each part of T. It looks near z₋: a
// step that is far too long must not be excused by the vast values at its end.
func (g *Gauge) measureTerms(s *Scales, step *Step) {
	parts, magnitudes, total := g.Operator.Parts(), slices.Clone(s.Points), make([]float64, len(s.Points))
	for _, part := range parts {
		if !part.SingleValued() {
			continue
		}
		z, sizes := part.Of(step.Point), part.Of(s.Values)
		value, near := fresh.Image(part.Apply, z), g.nearby(s, step, part.Span, kernel.Norm(part.Of(magnitudes)))
		floats.Add(part.Of(total), value)
		addMagnitudes(sizes, 1, value)
		slope := addProducts(sizes, part.Apply, z, value, part.Of(magnitudes), near)
		if part.Skew {
			continue // it has no constant but T(0), which the two above bound
		}
		hidden := g.noiseScale(part.Apply, z, step, part.Span, near)
		if part.Value != nil {
			f := orZero(math.Abs(part.Value(z)))
			if s.Functions += f; hidden == 0 { // a gradient such as Aᵀ(Az − b) sums terms as large as √(2L·f)
				hidden = math.Sqrt(2 * slope * f)
			}
		}
		spread(sizes, hidden)
	}
	for _, part := range parts {
		if part.Kind == structure.Inverse && part.Resolve == nil && part.Terms[0].SingleValued() {
			g.measureInverted(s, step, part, fresh.Minus(part.Of(step.Value), part.Of(total)))
		}
		if part.SingleValued() || part.Resolve == nil {
			continue
		}
		gamma, size, r := step.Lambda, kernel.Norm(part.Of(magnitudes)), part.Of(step.Value)
		if h := slices.Max(part.Of(s.Stiffness)); h > 0 {
			gamma /= h
		}
		// The resolvent takes x to z̃, unless r̃ is out of all proportion.
		x := floats.AddScaledTo(make([]float64, part.Dim), part.Of(step.Trial), -gamma, part.Of(total))
		floats.AddScaled(x, min(gamma, orZero(4*size/kernel.Norm(r))), r)
		if gamma > 0 && numeric.Finite(gamma+kernel.Norm(x)) {
			resolve := func(dst, x []float64) { part.Resolve(dst, gamma, x) }
			near := max(g.nearby(s, step, part.Span, size), math.Sqrt(g.Roundoff)*kernel.Norm(x))
			spread(part.Of(s.Points), g.noiseScale(resolve, x, step, part.Span, near))
		}
	}
}

// measureInverted serves a part B⁻¹ with no resolvent. The step found its point as B(y), so the
// point has the rounding of that evaluation. y is the part's share of r̃.
func (g *Gauge) measureInverted(s *Scales, step *Step, part structure.Part, y []float64) {
	apply, sizes, magnitudes := part.Terms[0].Apply, part.Of(s.Points), slices.Clone(part.Of(s.Values))
	// y may be 0, so the run's reach, in the units of a value, also says how far to look.
	near := math.Sqrt(g.Roundoff) * max(kernel.Norm(magnitudes), step.Reach*math.Sqrt(slices.Max(part.Of(s.Stiffness))))
	addProducts(sizes, apply, y, fresh.Image(apply, y), magnitudes, near)
	spread(sizes, orZero(noiseMargin*Noise(apply, y, near)/(Factor*g.Roundoff)))
}

// nearby returns how far from z₋ curvature does not show yet, in a span whose coordinates
// have the given size: √u of the points that the run has reached.
func (g *Gauge) nearby(s *Scales, step *Step, in structure.Span, size float64) float64 {
	root := math.Sqrt(g.Roundoff)
	reach := max(kernel.Norm(in.Of(step.Point)), fewestRoundoffs*root*size)
	if h := slices.Max(in.Of(s.Stiffness)); h > 0 {
		reach = max(reach, step.Reach/math.Sqrt(h))
	}
	return root * reach
}

// addProducts adds to sizes those of the products that f sums at z, which is the change
// of f under relative changes of the coordinates. It returns the steepest slope seen.
func addProducts(sizes []float64, f func(dst, x []float64), z, value, magnitudes []float64, near float64) (slope float64) {
	const directions = 2
	delta, n := near/kernel.Norm(magnitudes), len(z)
	if !(delta > 0 && numeric.Finite(delta)) {
		return 0
	}
	for direction := range slices.Chunk(numeric.Probe(directions*n), n) {
		moved := slices.Clone(z)
		for i, d := range direction {
			// Away from 0, which is where a domain usually ends.
			moved[i] += math.Copysign(delta*magnitudes[i]*(0.25+math.Abs(d)), z[i]+0)
		}
		change := fresh.Minus(fresh.Image(f, moved), value)
		addMagnitudes(sizes, 1/delta, change)
		slope = max(slope, orZero(kernel.Norm(change)/floats.Distance(moved, z, 2)))
	}
	return slope
}

// noiseScale returns the scale that allows for several times the noise of f at x. It
// looks beyond the length of the step, since the constants may absorb anything shorter.
func (g *Gauge) noiseScale(f func(dst, x []float64), x []float64, step *Step, in structure.Span, near float64) float64 {
	const beyondStep = 256
	length := floats.Distance(in.Of(step.Point), in.Of(step.Trial), 2) + floats.Distance(in.Of(step.Next), in.Of(step.Trial), 2)
	spacing := max(min(beyondStep*length, near), fewestRoundoffs*g.Roundoff*kernel.Norm(x))
	return noiseMargin * Noise(f, x, spacing) / (Factor * g.Roundoff)
}
