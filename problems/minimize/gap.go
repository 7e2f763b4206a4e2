package minimize

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// lowerBound returns the dual objective −Σ fᵢ*(vᵢ) at multipliers whose K*v sum to 0, or −Inf.
// They are the terms' own, with the residual taken from that of one term of x itself.
func (g *gauge) lowerBound() float64 {
	conjugates := make([]float64, len(g.terms))
	for i, t := range g.terms { // a pair has equality in Fenchel–Young
		if conjugates[i] = kernel.Dot(t.subgradient, t.point); !t.isSet {
			conjugates[i] -= t.f.Value(t.point)
		}
	}
	total, r := kernel.Sum(conjugates), g.residual
	if kernel.MaxAbs(r) == 0 {
		return -total
	}
	best := math.Inf(-1)
	for i, t := range g.terms {
		if !t.direct() {
			continue
		}
		var bound float64
		if modulus := t.f.Convexity; modulus > 0 { // f* is then smooth, with the gradient y
			bound = -(total - kernel.Dot(r, t.point) + kernel.Dot(r, r)/(2*modulus))
		} else if bound = -(total - conjugates[i] + g.conjugate(t, fresh.AddScaled(t.subgradient, -1, r))); !numeric.Finite(bound) {
			bound = g.shrunkenBound(t)
		}
		if bound > best && numeric.Finite(bound) {
			best = bound
		}
	}
	return best
}

func (g *gauge) conjugate(t *term, v vector) float64 {
	if t.f.Conjugate == nil || !g.cheapConjugate(t) {
		return math.Inf(1)
	}
	return t.f.Conjugate(v)
}

// shrunkenBound shrinks all the multipliers, until that of the term which takes the residual is
// back in the domain of its conjugate: for a norm, the dual ball.
func (g *gauge) shrunkenBound(taker *term) float64 {
	const growth = 4
	corrected := fresh.AddScaled(taker.subgradient, -1, g.residual)
	for share := max(g.dual, g.roundoff); share < 1; share *= growth {
		sum := g.conjugate(taker, fresh.Times(1-share, corrected))
		if !numeric.Finite(sum) {
			continue
		}
		for _, t := range g.terms {
			if t != taker {
				sum += g.conjugate(t, fresh.Times(1-share, t.subgradient))
			}
		}
		return -sum
	}
	return math.Inf(-1)
}
