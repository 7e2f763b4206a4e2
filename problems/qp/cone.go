package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// plausibleReach is how many times farther out than the iterate a drift must
// rule out solutions, for it to be worth making exact.
const plausibleReach = 100

// resembles says which certificate a drift resembles, if any. x and y are the
// sizes that a solution would be expected to have.
func (g *program) resembles(drift pair, x, y float64) framework.Status {
	var support, miss float64
	for i, dy := range drift.Second {
		if limit := g.limitFor(i, dy); math.Abs(limit) < distantLimit {
			support += dy * limit
		} else {
			miss += math.Abs(dy)
		}
	}
	for j := range g.n {
		sum, _ := rowProduct(g.at, j, drift.Second)
		miss += math.Abs(sum + drift.Second[g.m+j])
	}
	if plausibleReach*miss*(1+x) < -support {
		return framework.Infeasible
	}

	miss = 0
	for i := range g.lower {
		if sum, _ := g.rowOfK(i, drift.First); numeric.Finite(g.limitFor(i, sum)) {
			miss += math.Abs(sum)
		}
	}
	for j := range g.n {
		sum, _ := rowProduct(g.p, j, drift.First)
		miss += math.Abs(sum)
	}
	if plausibleReach*miss*(1+y) < -kernel.Dot(g.q, drift.First) {
		return framework.Unbounded
	}
	return ""
}

// farkasCone returns the limits on row multipliers y, and on Aᵀy, under which
// no multiplier presses on an absent limit.
func (g *program) farkasCone() *program {
	cone := &program{m: g.n, n: g.m, a: g.at, at: g.a}
	for j := range g.n {
		cone.addCone(numeric.Finite(g.upper[g.m+j]), numeric.Finite(g.lower[g.m+j]))
	}
	for i := range g.m {
		cone.addCone(numeric.Finite(g.lower[i]), numeric.Finite(g.upper[i]))
	}
	return cone
}

// recessionCone returns the limits on a direction d under which Pd = 0 and no
// limit is ever met.
func (g *program) recessionCone() *program {
	stacked := stack(g.p, g.a)
	cone := &program{m: g.n + g.m, n: g.n, a: stacked, at: stacked.Transpose(), lower: make([]float64, g.n), upper: make([]float64, g.n)}
	for i := range g.lower {
		cone.addCone(!numeric.Finite(g.lower[i]), !numeric.Finite(g.upper[i]))
	}
	return cone
}

// addCone appends limits that are 0 unless the row may fall, or rise, for ever.
func (g *program) addCone(falls, rises bool) {
	var lower, upper float64
	if falls {
		lower = math.Inf(-1)
	}
	if rises {
		upper = math.Inf(1)
	}
	g.lower, g.upper = append(g.lower, lower), append(g.upper, upper)
}

// leastViolation returns the program to minimize ‖v‖²/2 over x and v, with the
// limits of the rows on Ax − v. If no x is feasible, the best v is a Farkas ray.
func (g *program) leastViolation() *program {
	minus := identity(g.m)
	floats.Scale(-1, minus.Value)
	at, n := stack(g.at, minus), g.n+g.m
	p := stack(emptyMatrix(g.n, n), identity(g.m))
	for k := range p.Index {
		p.Index[k] += int32(g.n)
	}
	relaxed := &program{m: g.m, n: n, p: p, a: at.Transpose(), at: at, q: make([]float64, n), lower: slices.Clone(g.lower), upper: slices.Clone(g.upper)}
	for range g.m {
		relaxed.addCone(true, true)
	}
	return relaxed
}

// certify looks for a certificate of the given kind, and returns nil if it finds
// none. It tries the drift of the last run, and then a direction that does not
// rely on that run: the steepest descent, or the least violation.
func (j *job) certify(t *task, kind framework.Status) ([]float64, error) {
	g := t.scaled
	if kind == framework.Unbounded {
		if ray, err := j.sharpen(t, kind, t.moved.First); ray != nil || err != nil {
			return ray, err
		}
		return j.sharpen(t, kind, floats.ScaleTo(make([]float64, g.n), -1, g.q))
	}
	if ray, err := j.sharpen(t, kind, t.moved.Second[:g.m]); ray != nil || err != nil {
		return ray, err
	}
	x, err := j.solveAuxiliary(g.leastViolation())
	if err != nil {
		return nil, err
	}
	return j.sharpen(t, kind, x[g.n:])
}

// sharpen projects a direction on the cone that holds the certificates of the
// given kind, and returns the projection if it is one. A certificate must be
// accurate in its small entries too, so a second projection measures each entry
// against its own size.
func (j *job) sharpen(t *task, kind framework.Status, direction []float64) ([]float64, error) {
	largest := kernel.MaxAbs(direction)
	if largest == 0 || !numeric.Finite(largest) {
		return nil, nil
	}
	cone := t.scaled.farkasCone()
	if kind == framework.Unbounded {
		cone = t.scaled.recessionCone()
	}
	cone.p, cone.q = identity(cone.n), floats.ScaleTo(make([]float64, cone.n), -1/largest, direction)
	projection, err := j.solveAuxiliary(cone)
	if err != nil || kernel.MaxAbs(projection) < 1e-8 {
		return nil, err
	}
	if !t.findRay(kind, projection) {
		units := cone.inUnitsOf(projection)
		if projection, err = j.solveAuxiliary(cone); err != nil {
			return nil, err
		}
		if floats.Mul(projection, units); !t.findRay(kind, projection) {
			return nil, nil
		}
	}
	return slices.Clone(t.ray), nil
}

// inUnitsOf changes a projection on a cone into that of v, with the size of each
// entry of v as its unit. It returns the units.
func (g *program) inUnitsOf(v []float64) []float64 {
	units, rows := make([]float64, g.n), make([]float64, g.m)
	noise := 1e-14 * kernel.MaxAbs(v)
	for j, vj := range v {
		if g.q[j] = 0; math.Abs(vj) > noise {
			units[j], g.q[j] = math.Abs(vj), -math.Copysign(1, vj)
		}
	}
	for i := range rows {
		if _, size := rowProduct(g.a, i, units); size > 0 {
			rows[i] = 1 / size
		}
	}
	g.a = scaleMatrix(g.a, 1, rows, units)
	g.at = g.a.Transpose()
	return units
}

// solveAuxiliary returns the best x that it finds for a program that has a
// solution and is already well scaled.
func (j *job) solveAuxiliary(g *program) ([]float64, error) {
	t := newScaledTask(g, unitScaling(g), 1e-11)
	t.solvable = true
	end, err := j.run(t, inexactProximalPoint, g.newPair(), false)
	if err == nil {
		end, err = j.polish(t, end)
	}
	return end.z.First, err
}
