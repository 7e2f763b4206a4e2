package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/visible"
)

// fewestOutside is how many results must be outside the domain, and none inside,
// before the rounding of a membership test cannot be the reason.
const fewestOutside = 10

var (
	proxLaw      = law{"prox", "the prox minimizes (for a set, the projection is the nearest point)"}
	domainLaw    = law{"domain", "the prox is in the domain (for a set, Contains accepts the projection)"}
	conjugateLaw = law{"conjugate", "the Conjugate (of a set, its Support) has f(p) + f*(v) = ⟨v, p⟩ for a subgradient v at p"}
)

// A tangent is a pair (p, v) of the graph of ∂f, with f(p).
type tangent struct {
	laws.Pair
	height, heightError float64
}

// tangent adds f(p) to a pair whose point was computed from vectors of the given size.
func (t *term) tangent(a laws.Pair, size float64) tangent {
	if t.Value == nil || !numeric.Finite(kernel.Norm(a.Point)) {
		return tangent{Pair: a, height: math.NaN()}
	}
	size = max(size, t.near)
	height, bound := t.value.at(a.Point, size, a.PointError/size)
	return tangent{a, height[0], bound}
}

// resolventSize is the size of the vectors that a resolvent at x works with.
func (t *term) resolventSize(x []float64) float64 {
	return kernel.Norm(x) + t.near + t.PointOffset + t.gamma*t.SlopeOffset
}

// resolved returns the pair (p, (x − p)/γ), for p the resolvent at x.
func (t *term) resolved(x []float64) tangent {
	size := t.resolventSize(x)
	p, bound := t.resolve.at(x, size, t.iterated)
	bound += t.iterated * kernel.Norm(p)
	return t.tangent(laws.Pair{Point: p, Value: fresh.Times(1/t.gamma, fresh.Minus(x, p)), PointError: bound, ValueError: bound / t.gamma}, size)
}

// testResolvent tests a term that is known by its resolvent. Around each of a few
// arguments it steps both ways, so that an error of first order shows on one side.
func (t *term) testResolvent() {
	first, last := t.visits[0], t.visits[len(t.visits)-1]
	var centers, all []tangent
	for _, x := range [][]float64{
		fresh.AddScaled(last.Point, t.gamma, last.Value), fresh.AddScaled(first.Point, t.gamma, first.Value),
		t.around(last.Point, t.near/2), t.around(last.Point, 4*t.reach),
	} {
		if !numeric.Finite(kernel.Norm(x)) || t.broken != nil {
			continue
		}
		a, distance := t.resolved(x), max(kernel.Norm(x), t.near)/16
		all = append(all, a)
		for _, d := range [][]float64{outward(t.random, x), direction(t.random, t.Dim)} {
			for _, side := range []float64{distance, -distance} {
				b := t.resolved(fresh.AddScaled(x, side, d))
				t.meet(a, b)
				all = append(all, b)
			}
		}
		for _, b := range centers {
			t.meet(a, b)
		}
		centers = append(centers, a)
	}
	for _, a := range centers {
		if t.Conjugate != nil {
			t.fenchelYoung(a)
		}
	}
	t.staysInDomain(all)
}

func (t *term) meet(a, b tangent) {
	t.liesAbove(a, b)
	t.liesAbove(b, a)
	t.compare(a.Pair, b.Pair)
}

// liesAbove requires f(z) ≥ f(p) + ⟨v, z − p⟩, with (p, v) from a and z from b.
func (t *term) liesAbove(a, b tangent) {
	step := fresh.Minus(b.Point, a.Point)
	distance, rise, line := kernel.Norm(step), b.height-a.height, floats.Dot(a.Value, step)
	steepness := max(kernel.Norm(a.Value)+a.ValueError, math.Abs(rise)/distance)
	if exceeds(line-rise, a.heightError+b.heightError+distance*a.ValueError+steepness*(a.PointError+b.PointError)) {
		left, right := visible.Apart(rise, line)
		t.fail(proxLaw, "x = %s with γ = %.6g goes to p = %s, but at z = %s, f(z) − f(p) = %s is below ⟨x − p, z − p⟩/γ = %s",
			shown(fresh.AddScaled(a.Point, t.gamma, a.Value)), t.gamma, shown(a.Point), shown(b.Point), left, right)
	}
}

// fenchelYoung requires equality in the Fenchel–Young inequality. A computed v may
// be just outside the domain of f*, so an infinite value says nothing.
func (t *term) fenchelYoung(a tangent) {
	point, slope := kernel.Norm(a.Point)+t.PointOffset, kernel.Norm(a.Value)+t.SlopeOffset
	if t.broken != nil || !numeric.Finite(a.height+slope) {
		return
	}
	size := slope + a.ValueError/t.iterated
	conjugate, bound := t.conjugate.at(a.Value, size, a.ValueError/size)
	// A conjugate may solve an equation, and take a faint curvature for none.
	solved := t.iterated * (math.Abs(a.height) + point*(slope+t.apply.slope*point))
	if t.Lipschitz > 0 { // the curvature of f* is at least its reciprocal
		solved += 16 * a.ValueError * (a.ValueError / t.Lipschitz)
	}
	t.equal(a.height+conjugate[0], floats.Dot(a.Value, a.Point),
		a.heightError+bound+solved+point*a.ValueError+(slope+a.ValueError)*a.PointError,
		conjugateLaw, "the left side is %s and the right %s, at p = %s and v = %s", a.Point, a.Value)
}

// staysInDomain requires f to be finite at one of the points that the prox moved.
func (t *term) staysInDomain(results []tangent) {
	var outside []tangent
	for _, a := range results {
		point, slope := kernel.Norm(a.Point), kernel.Norm(a.Value)
		switch mayOverflow := !(point*slope*t.tiny < 1); {
		case t.gamma*slope <= a.PointError || mayOverflow:
		case math.IsInf(a.height, 1):
			outside = append(outside, a)
		default:
			return
		}
	}
	if len(outside) >= fewestOutside {
		a := outside[0]
		t.fail(domainLaw, "all of %d results are outside, as is p = %s for x = %s and γ = %.6g",
			len(outside), shown(a.Point), shown(fresh.AddScaled(a.Point, t.gamma, a.Value)), t.gamma)
	}
}
