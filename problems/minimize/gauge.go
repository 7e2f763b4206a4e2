package minimize

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// roundings is how many of them a prox or a gradient is taken to have.
	roundings = 4
	// roundingRoom is how many roundings of a natural size a test always allows.
	roundingRoom = 64
	// objectiveRoom is the error that the objective may have, in tolerances.
	objectiveRoom = 10
)

// A pair is a point of a term with a subgradient there, near Kx and the method's multiplier.
type pair struct {
	image, point, subgradient vector
	// size is what the distance from the point to Kx is measured against.
	size float64
	// pointError and slopeError are the rounding of the pair.
	pointError, slopeError float64
	// exact says that the subgradient is the gradient at the point.
	exact bool
}

func newPair(n int) pair {
	return pair{image: make(vector, n), point: make(vector, n), subgradient: make(vector, n)}
}

// A gauge measures a method's point by the tests of the package comment. They use nothing
// else of the method, and so not its step sizes.
type gauge struct {
	*problem
	tolerance float64
	// floor is the share of a natural size that stands in for one that vanishes.
	floor float64

	s, x     vector // the method's point, and the answer that goes with it
	residual vector // Σ K*v
	pulled   vector
	// force is what the residual is measured against, and greatestForce bounds every K*v.
	force, greatestForce float64
	leastForce           float64
	primal, dual         float64
	chosen               bool // whether x has been chosen, or is s
}

func newGauge(p *problem, tolerance float64) *gauge {
	floor := min(max(math.Sqrt(tolerance), roundingRoom*p.roundoff/tolerance), 1)
	return &gauge{
		problem: p, tolerance: tolerance, floor: floor,
		s: make(vector, p.n), x: make(vector, p.n), residual: make(vector, p.n), pulled: make(vector, p.n),
	}
}

// measure returns the error of s and the terms' multipliers, in tolerances.
func (g *gauge) measure(s vector) float64 {
	copy(g.s, s)
	d := g.measureAt(s)
	if d > 1 && kernel.Norm(s) <= g.tolerance*g.length {
		if atZero := g.measureAtZero(); atZero <= 1 {
			return atZero
		}
		return g.measureAt(s)
	}
	return d
}

// measureAt takes the costlier tests only once the cheaper ones pass.
func (g *gauge) measureAt(s vector) float64 {
	copy(g.x, s)
	length := kernel.Norm(s)
	g.chosen, g.leastForce = false, 0
	g.findPairs(s, length)
	if g.distance() > 1 && (g.primal <= g.tolerance || g.force < g.floor*g.slope) { // the force may be vanishing
		variation := g.variation()
		if variation == 0 && g.restsAtMinima() {
			g.chooseAnswer()
			return g.distance()
		}
		if g.leastForce = usable(g.floor * variation / length); g.leastForce > g.force {
			g.findPairs(s, length)
		}
	}
	if g.distance() > 1 {
		return g.distance()
	}
	g.chooseAnswer()
	return max(g.distance(), g.objectiveError()/(objectiveRoom*g.tolerance))
}

func (g *gauge) distance() float64 {
	if d := max(g.primal, g.dual) / g.tolerance; !math.IsNaN(d) {
		return d
	}
	return math.Inf(1)
}

// findPairs takes each term's gradient at Ks, or else its prox at Ks + γv. With the γ that
// balances the two tests, the pair is as near as any.
func (g *gauge) findPairs(s vector, length float64) {
	for _, t := range g.terms {
		t.apply(t.image, s)
		t.size = max(kernel.Norm(t.image), g.floor*t.norm*length)
		if t.exact = t.smooth(); t.exact {
			t.f.Gradient(t.subgradient, t.image)
			t.exact = t.f.Prox == nil || numeric.Finite(kernel.Norm(t.subgradient))
		}
		switch {
		case t.exact:
			copy(t.point, t.image)
			t.pointError, t.slopeError = 0, roundings*g.roundoff*(kernel.Norm(t.subgradient)+t.f.SlopeOffset)
		case t.implied:
			clear(t.subgradient)
		default:
			copy(t.subgradient, t.multiplier)
		}
	}
	g.balance()
	for _, t := range g.terms {
		if t.implied && !t.exact {
			scale(t.subgradient, -1, g.residual)
			g.balance()
		}
	}
	for _, t := range g.terms {
		if t.exact {
			continue
		}
		gamma := t.size * t.norm / g.force
		if usable(gamma) == 0 {
			gamma = g.step(t)
		}
		g.proxPair(t, gamma)
	}
	g.balance()
	g.measurePoints()
}

// proxPair replaces the subgradient v by that of the prox at Ks + γv.
func (g *gauge) proxPair(t *term, gamma float64) {
	input := t.subgradient
	kernel.Combine(input, 1, t.image, gamma, input)
	t.f.Prox(t.point, gamma, input)
	t.pointError = roundings * g.roundoff * (kernel.Norm(input) + kernel.Norm(t.point) + t.f.PointOffset + gamma*t.f.SlopeOffset)
	t.slopeError = t.pointError / gamma
	kernel.Combine(input, 1, input, -1, t.point)
	scale(t.subgradient, 1/gamma, input)
}

// balance sums the K*v, and sets the forces and the dual error.
func (g *gauge) balance() {
	clear(g.residual)
	var force float64
	g.greatestForce = 0
	for _, t := range g.terms {
		t.adjoint(g.pulled, t.subgradient)
		kernel.Combine(g.residual, 1, g.residual, 1, g.pulled)
		bound := t.norm * max(kernel.Norm(t.subgradient), t.f.SlopeOffset)
		if g.greatestForce = max(g.greatestForce, bound); !t.isSet { // a set's multiplier may be of any size, and would hide the objective
			force = max(force, kernel.Norm(g.pulled), g.floor*bound)
		}
	}
	miss := kernel.Norm(g.residual)
	for _, t := range g.terms {
		miss += t.norm * t.slopeError
	}
	g.force = max(force, g.leastForce)
	g.dual = ratio(miss, g.force)
}

// measurePoints sets the primal error, from the images of x.
func (g *gauge) measurePoints() {
	g.primal = 0
	for _, t := range g.terms {
		g.primal = max(g.primal, ratio(distance(t.image, t.point)+t.pointError, t.size))
	}
}

// ratio is 0 for no error, whatever the size.
func ratio(miss, size float64) float64 {
	if miss == 0 {
		return 0
	}
	return miss / size
}

// variation returns how much the terms change between their points and half those, or else twice
// those. Unlike their values, it ignores a constant.
func (g *gauge) variation() (sum float64) {
	for _, t := range g.terms {
		if t.isSet {
			continue
		}
		value := t.f.Value(t.point)
		for _, factor := range [...]float64{0.5, 2} {
			scale(t.point, factor, t.point) // which is undone exactly
			change := math.Abs(t.f.Value(t.point) - value)
			if scale(t.point, 1/factor, t.point); numeric.Finite(change) {
				sum += change
				break
			}
		}
	}
	return sum
}

// restsAtMinima reports whether each term has a minimizer within the tolerance of Ks, and if so
// takes those with multipliers of 0. A problem of feasibility has no force to measure against.
func (g *gauge) restsAtMinima() bool {
	for _, t := range g.terms {
		if t.exact && kernel.MaxAbs(t.subgradient) != 0 {
			return false
		}
	}
	minimizers := make([]vector, len(g.terms))
	for i, t := range g.terms {
		if minimizers[i] = t.point; !t.exact {
			minimizers[i] = make(vector, t.rows())
			t.f.Prox(minimizers[i], g.step(t)/(g.roundoff*g.roundoff), t.image)
		}
		if !(distance(minimizers[i], t.image) <= g.tolerance*t.size) {
			return false
		}
	}
	for i, t := range g.terms {
		copy(t.point, minimizers[i])
		clear(t.subgradient)
		t.pointError, t.slopeError = 0, 0
	}
	g.balance()
	g.measurePoints()
	return true
}

// measureAtZero tests x = 0, which has no size to measure a distance against. So a subgradient
// must be one at 0 itself, as far as the values of its term can tell.
func (g *gauge) measureAtZero() float64 {
	clear(g.x)
	g.leastForce = 0
	g.findPairs(g.x, g.length)
	for _, t := range g.terms {
		atZero, value, line := t.f.Value(t.image), t.f.Value(t.point), kernel.Dot(t.subgradient, t.point)
		rounding := roundings * g.roundoff * (math.Abs(atZero) + math.Abs(value) + math.Abs(line))
		if !(atZero-value+line <= rounding && numeric.Finite(atZero)) {
			return math.Inf(1)
		}
	}
	if g.chosen, g.primal = true, 0; g.dual > g.tolerance && g.restsAtMinima() && g.primal > 0 {
		return math.Inf(1)
	}
	return g.distance()
}

// objectiveError returns what the errors of x, summed without cancellation, are worth in the
// objective, as a share of the sizes of its terms. Where these vanish, only a gradient or a
// change of value may stand in: the multiplier of a domain can be of any size.
func (g *gauge) objectiveError() float64 {
	var miss, size float64
	natural := g.variation()
	for j, r := range g.residual {
		miss += math.Abs(r * g.x[j])
	}
	for _, t := range g.terms {
		var line float64
		for i, v := range t.subgradient {
			line += v * (t.image[i] - t.point[i])
		}
		if miss += math.Abs(line); t.isSet {
			continue
		}
		value := t.f.Value(t.point)
		if above := t.f.Value(t.image) - value - line; numeric.Finite(above) {
			miss += max(above, 0)
		}
		slope := t.f.SlopeOffset
		if t.exact {
			slope = max(slope, kernel.Norm(t.subgradient))
		}
		size, natural = size+math.Abs(value), natural+slope*kernel.Norm(t.point)
	}
	if size+natural == 0 { // there is no objective to be wrong
		return 0
	}
	return miss / max(size, g.floor*natural)
}
