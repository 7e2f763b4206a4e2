package minimize

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// driftTests is the number of measurements between looks for a ray.
	driftTests = 4
	// A run is suspected of having no feasible point if, at suspiciousLooks in a row, its
	// multipliers rule out all within suspiciousReach times the size of x.
	suspiciousLooks, suspiciousReach = 10, 10
	// leastReach holds in float32, where it leaves a narrow gap between the domains undecided.
	leastReach = 1e5
)

// A drift follows the points that a gauge measures. Where there is no solution, x or the
// multipliers move off along a ray that proves it.
type drift struct {
	*gauge
	// reach is how many times farther out than the natural size a ray must rule out a solution.
	// Beyond that, rounding would hide one.
	reach float64

	// stopOnSuspicion ends a run, as Stalled, at multipliers that resemble a ray without being one.
	stopOnSuspicion, suspected bool
	tests, resemblances        int
	// These are from the last look.
	lastS           vector
	lastMultipliers []vector
	lastForce       float64

	direction vector   // of descent
	normals   []vector // that separate the domains
}

func newDrift(g *gauge, start vector) *drift {
	return &drift{gauge: g, reach: max(math.Pow(g.roundoff, -0.6), leastReach), lastS: slices.Clone(start), lastMultipliers: g.zeros()}
}

// zeros returns a vector for each term.
func (p *problem) zeros() []vector {
	vectors := make([]vector, len(p.terms))
	for i, t := range p.terms {
		vectors[i] = make(vector, t.rows())
	}
	return vectors
}

// multipliers returns the method's own, for the terms that may have a boundary. Their K*v
// cancel better than those of the pairs, which also answer for the distances to the domains.
func (d *drift) multipliers() []vector {
	vectors, sum := d.zeros(), make(vector, d.n)
	for i, t := range d.terms {
		switch {
		case t.smooth():
		case t.implied:
			vectors[i] = sum
		default:
			copy(vectors[i], t.multiplier)
			t.adjoint(d.pulled, t.multiplier)
			kernel.Combine(sum, 1, sum, -1, d.pulled)
		}
	}
	return vectors
}

// diagnose tries as a ray both what has grown, and its move since the last look.
func (d *drift) diagnose(float64) framework.Status {
	if d.tests++; d.tests%driftTests != 0 {
		return ""
	}
	multipliers, moves := d.multipliers(), d.lastMultipliers
	for i, v := range multipliers {
		kernel.Combine(moves[i], 1, v, -1, moves[i])
	}
	var reach float64
	if d.greatestForce > d.lastForce {
		for _, directions := range [...][]vector{multipliers, moves} {
			if reach = max(reach, d.separation(directions)); reach > d.reach {
				return framework.Infeasible
			}
		}
	}
	if d.resemblances++; !(reach > suspiciousReach) {
		d.resemblances = 0
	}
	if d.suspected = d.stopOnSuspicion && d.resemblances == suspiciousLooks; d.suspected {
		return framework.Stalled
	}
	if kernel.Norm(d.s) > kernel.Norm(d.lastS) && (d.descends(d.s) || d.descends(fresh.AddScaled(d.s, -1, d.lastS))) {
		return framework.Unbounded
	}
	d.lastMultipliers, d.lastForce = multipliers, d.greatestForce
	copy(d.lastS, d.s)
	return ""
}

// separation sets normals n of the domains near the directions, and returns how many times the
// size of x every feasible point must then be. A projection gives a normal with its support
// ⟨n, y⟩, and a feasible x has ⟨Σ K*n, x⟩ ≤ Σ⟨n, y⟩.
func (d *drift) separation(directions []vector) float64 {
	var force float64
	for i, t := range d.terms {
		force = max(force, t.norm*kernel.Norm(directions[i]))
	}
	length := max(kernel.Norm(d.s), d.length)
	if usable(force) == 0 {
		return 0
	}
	normals, sum := d.zeros(), make(vector, d.n)
	var support, miss float64
	for i, t := range d.terms {
		if t.smooth() {
			continue
		}
		// Each term has its own step, so that its normal is neither lost in its point nor swamps it.
		step := t.norm * t.norm * length / force
		outside, nearest := fresh.AddScaled(t.point, step, directions[i]), make(vector, t.rows())
		d.project(t, nearest, outside)
		kernel.Combine(normals[i], 1/step, outside, -1/step, nearest)
		t.adjoint(d.pulled, normals[i])
		kernel.Combine(sum, 1, sum, 1, d.pulled)
		rounding := roundings * d.roundoff * (kernel.Norm(outside) + kernel.Norm(nearest) + t.f.PointOffset) / step
		support += kernel.Dot(normals[i], nearest) + rounding*kernel.Norm(nearest)
		miss += t.norm * rounding
	}
	for _, n := range normals {
		scale(n, 1/force, n)
	}
	if d.normals = normals; !(support < 0) {
		return 0
	}
	return -support / (length * (miss + kernel.Norm(sum)))
}

// descends reports whether the objective falls along a direction without end. It measures each
// term's slope very far out, and how far Kd misses the directions that stay in its domain.
// Multipliers that made up for the misses would have to exceed the slope over their sum.
func (d *drift) descends(direction vector) bool {
	length := kernel.Norm(direction)
	if usable(length) == 0 {
		return false
	}
	unit := fresh.Times(1/length, direction)
	far := min(d.length/(d.roundoff*d.roundoff*d.roundoff), 1/math.Sqrt(smallest(d.roundoff)))
	var slope, miss, size float64
	for _, t := range d.terms {
		image := make(vector, t.rows())
		t.apply(image, unit)
		part, missed := d.recession(t, image, far/max(t.norm, 1))
		slope, miss, size = slope+part, miss+missed/t.norm, size+math.Abs(part)
	}
	if !(-slope > d.reach*miss*max(d.slope, d.force)+math.Sqrt(d.roundoff)*max(size, d.force)) {
		return false
	}
	d.direction = unit
	return true
}

// smallest returns about the least normal number at a precision.
func smallest(roundoff float64) float64 {
	if roundoff > roundoff64 {
		return 0x1p-120
	}
	return 0x1p-1000
}

// recession returns the slope of a term far along y, and the distance from y to a direction in
// which that slope is finite.
func (d *drift) recession(t *term, y vector, far float64) (slope, miss float64) {
	if t.quadratic() && (t.f.Lipschitz > 0 || t.isotropic()) {
		atZero := fresh.Image(t.f.Gradient, make(vector, len(y)))
		rise := distance(fresh.Image(t.f.Gradient, fresh.Times(far, y)), atZero) / far
		return kernel.Dot(atZero, y), ratio(rise, t.f.Lipschitz)
	}
	outside, inside := fresh.Times(far, y), make(vector, len(y))
	d.project(t, inside, outside)
	if miss = distance(outside, inside) / far; t.isSet {
		return 0, miss
	}
	return (t.f.Value(inside) - t.f.Value(t.point)) / far, miss
}

// certify puts the ray of a run that ended with one into its outcome.
func (d *drift) certify(end *outcome) {
	switch end.Status {
	case framework.Infeasible:
		end.Objective, end.Gap, end.Resume.Multipliers = math.Inf(1), math.Inf(1), nil
		for i, n := range d.normals {
			end.Terms[i].Multiplier = n
		}
	case framework.Unbounded:
		end.ray = d.direction
	default:
	}
}
