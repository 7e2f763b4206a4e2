package minimize

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A merit counts what holds exactly at a point: the domains of the terms of x itself, those of
// the others, and zeros. The first counts most.
type merit [3]int

func (g *gauge) meritOf(x vector) (m merit) {
	for _, t := range g.terms {
		if t.exact {
			continue
		}
		if t.apply(t.image, x); numeric.Finite(t.f.Value(t.image)) {
			if t.direct() {
				m[0]++
			} else {
				m[1]++
			}
		}
	}
	for _, xj := range x {
		if xj == 0 {
			m[2]++
		}
	}
	return m
}

// chooseAnswer moves x from s to the best of the terms' own points, and measures it there.
// The point of a term with KK* = αI, such as one on a selection, can be put into x too.
func (g *gauge) chooseAnswer() {
	base := slices.Clone(g.s)
	var candidates []vector
	for _, t := range g.terms {
		switch {
		case t.exact:
		case t.direct():
			candidates = append(candidates, slices.Clone(t.point))
		case t.k.CoGram > 0 && !t.isSet:
			g.insert(t, base, t.point)
		}
	}
	best := merit{-1}
	for _, x := range append(candidates, base) {
		if m := g.improve(x); slices.Compare(m[:], best[:]) > 0 {
			best = m
			copy(g.x, x)
		}
	}
	for _, t := range g.terms {
		t.apply(t.image, g.x)
	}
	g.chosen = true
	g.measurePoints()
}

// improve projects x on each set in turn, where that gains, and returns its merit.
func (g *gauge) improve(x vector) merit {
	best, trial := g.meritOf(x), make(vector, len(x))
	for _, t := range g.terms {
		if !t.isSet || !t.direct() && t.k.CoGram == 0 {
			continue
		}
		if t.apply(t.image, x); t.f.Value(t.image) == 0 {
			continue
		}
		nearest := make(vector, t.rows())
		t.f.Prox(nearest, 1, t.image)
		if copy(trial, x); t.direct() {
			copy(trial, nearest)
		} else {
			g.insert(t, trial, nearest)
		}
		if m := g.meritOf(trial); m[0] > best[0] || m[0] == best[0] && m[1] > best[1] && m[2] >= best[2] {
			best = m
			copy(x, trial)
		}
	}
	return best
}

// insert projects x on {x : Kx = y}. It removes the old part first, so that a selection keeps y exactly.
func (g *gauge) insert(t *term, x, y vector) {
	t.apply(t.image, x)
	t.adjoint(g.pulled, t.image)
	kernel.Combine(x, 1, x, -1/t.k.CoGram, g.pulled)
	t.adjoint(g.pulled, y)
	kernel.Combine(x, 1, x, 1/t.k.CoGram, g.pulled)
}

// valueAt returns f(y), or outside its domain the value at the term's point and the distance to that.
func (t *term) valueAt(y vector) (value, violation float64) {
	if value = t.f.Value(y); numeric.Finite(value) {
		return value, 0
	}
	if t.isSet {
		return 0, distance(y, t.point)
	}
	return t.f.Value(t.point), distance(y, t.point)
}

// report describes the point last measured.
func (g *gauge) report() Report {
	if !g.chosen {
		g.chooseAnswer()
	}
	r := Report{PrimalResidual: g.primal, DualResidual: g.dual, Resume: Start{X: slices.Clone(g.x)}}
	bound := g.lowerBound()
	for _, t := range g.terms {
		if t.isSet {
			t.f.Prox(t.point, 1, t.image)
		}
		value, violation := t.valueAt(t.image)
		r.Objective += value
		r.Terms = append(r.Terms, TermReport{value, violation, slices.Clone(t.subgradient)})
		r.Resume.Multipliers = append(r.Resume.Multipliers, slices.Clone(t.subgradient))
	}
	if r.Gap = max(r.Objective-bound, 0); math.IsNaN(r.Gap) {
		r.Gap = math.Inf(1)
	}
	return r
}
