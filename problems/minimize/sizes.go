package minimize

import (
	"cmp"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// guessSizes sets the length and the slope from the terms, so that both follow any change of
// units. They only start the adaptation, and no test of an answer rests on them.
func (p *problem) guessSizes(start vector) {
	p.length = cmp.Or(usable(kernel.Norm(start)), p.greatest((*term).offCentre), p.leastExtent(), 1)
	p.slope = cmp.Or(p.greatest(func(t *term) float64 { return t.norm * t.slopeAt(t.norm*p.length) }), p.length)
}

// usable returns a size, or 0 for one that tells nothing.
func usable(size float64) float64 {
	if size > 0x1p-300 && size < 0x1p300 {
		return size
	}
	return 0
}

func (p *problem) greatest(size func(*term) float64) (greatest float64) {
	for _, t := range p.terms {
		greatest = max(greatest, usable(size(t)))
	}
	return greatest
}

// offCentre returns how far from 0 the term alone would put x.
func (t *term) offCentre() float64 {
	zero := make(vector, t.rows())
	switch {
	case t.isSet:
		t.f.Prox(zero, 1, zero)
		return kernel.Norm(zero) / t.norm
	case t.smooth() && t.f.Lipschitz > 0:
		t.f.Gradient(zero, zero)
		return kernel.Norm(zero) / (t.f.Lipschitz * t.norm)
	}
	return t.f.PointOffset / t.norm
}

// leastExtent returns the size of the smallest set that is bounded along a probe, or 0.
func (p *problem) leastExtent() float64 {
	const far = 0x1p60
	least := math.Inf(1)
	for _, t := range p.terms {
		if !t.isSet {
			continue
		}
		y := fresh.Times(far, numeric.Probe(t.rows()))
		t.f.Prox(y, 1, y)
		if size := kernel.Norm(y); size > 0 && size < far/1024 {
			least = min(least, size/t.norm)
		}
	}
	return usable(least)
}

// slopeAt returns the size of a subgradient at a point of the given size, or 0. With no
// gradient, it lengthens the step of a prox until that moves the point.
func (t *term) slopeAt(size float64) float64 {
	const shortest, longest, growth, moved = 0x1p-80, 0x1p80, 1024, 1e-4
	if t.isSet || t.rows() == 0 {
		return 0
	}
	y := numeric.Probe(t.rows())
	scale(y, size/kernel.Norm(y), y)
	if t.smooth() {
		return kernel.Norm(fresh.Image(t.f.Gradient, y))
	}
	t.f.Prox(y, shortest, y) // into the domain
	next := make(vector, len(y))
	for gamma := shortest * growth; gamma <= longest; gamma *= growth {
		t.f.Prox(next, gamma, y)
		if length := distance(next, y); !(length < moved*max(size, kernel.Norm(y))) {
			return length / gamma
		}
	}
	return 0
}
