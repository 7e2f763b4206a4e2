package draw

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/bregman"
)

// A side is the point or the multiplier of a composite problem with a geometry.
type side struct {
	set             Set
	solution, start vector
	// pivot has the inner product 1 with the solution, and only powers of 2 and zeros.
	pivot    vector
	geometry bregman.Geometry[vector]
	text     string
}

// side draws a solution of the given scale. In a set, just its first support coordinates are positive.
func (d Drawer) side(set Set, irregular bool, n, support int, scale float64) side {
	s := side{set: set}
	if set == Whole {
		s.solution, s.pivot = d.vector(n, scale), make(vector, n)
		s.solution[n-1], s.pivot[n-1] = scale, 1/scale
		s.start = d.away(s.solution, scale)
		return s
	}
	mass, delta, center := 1.0, 0.0, make(vector, n)
	if !irregular {
		delta = [...]float64{1, 0.25, 1.0 / 64}[d.Source(3)]
	}
	if set == Simplex {
		s.geometry, s.text = d.entropy(n, delta), fmt.Sprintf("entropy on the simplex, δ = %v", delta)
	} else {
		knee := scale * [...]float64{2, 1, 0.5}[d.Source(3)]
		mass, s.geometry = 2*scale, d.orthantEntropy(n, knee, delta*knee)
		s.text = fmt.Sprintf("entropy on the orthant, knee %v, shift %v", knee, delta*knee)
	}
	s.geometry.Center(center)
	s.pivot, s.solution, s.start = slices.Repeat(vector{1 / mass}, n), make(vector, n), make(vector, n)
	grain := mass / float64(d.grains())
	spread := func(choose func(int) int) {
		clear(s.solution)
		floats.AddConst(grain, s.solution[:support])
		for range d.grains() - support {
			s.solution[choose(support)] += grain
		}
	}
	spread(d.Source)
	for i := range s.start {
		s.start[i] = float64(1 + d.Source(4))
	}
	floats.Scale(mass/floats.Sum(s.start), s.start)
	near := func() bool { return floats.Distance(s.start, s.solution, 1) < mass/4 }
	if d.store(s.start); d.Centered || near() {
		s.start = center
	}
	if near() {
		spread(func(int) int { return 0 })
	}
	return s
}

// grains is the number of equal parts that a solution in a set is made of. An entropy moves a
// coordinate in proportion to its size, so a tame problem has no small ones.
func (d Drawer) grains() int {
	if d.Corner == Tame {
		return 4
	}
	return 8
}

// normal returns a normal to the side's set at its solution. On a simplex, level is its largest coordinate.
func (d Drawer) normal(s side, level, scale float64) vector {
	v := make(vector, len(s.solution))
	for i, z := range s.solution {
		if s.set == Simplex {
			v[i] = level
		}
		if z == 0 {
			v[i] -= d.push(request{units: units{value: scale}})
		}
	}
	return v
}

// mirrored returns a composite problem with a geometry on one side or both. The term of such a side
// is a bare normal cone, so where no other term can take up the difference, K does.
func (d Drawer) mirrored(shape Shape, n int) Planted[Pair] {
	u, rows, scale := d.units(), max(d.beside(n), 2), 1.0
	// A point of a simplex has the size 1, so K*b has the size of K. That stays in the range of the
	// other composite problems.
	switch {
	case d.Corner == Scaled && shape.Dual == Simplex:
		scale = d.power(10)
		u = units{d.power(16), scale}
	case d.Corner == Scaled:
		scale = d.power(10)
	case shape.Dual == Simplex:
		scale = u.value
	}
	if shape.Primal == Simplex {
		u.point = 1
	}
	outerUnits, most := units{u.point * scale, u.value / scale}, min(n, rows, d.grains()-1)
	if shape.Dual == Whole { // its pivot's row is kept out of the block below
		most = min(most, rows-1)
	}
	support := 1 + d.Source(most)
	if d.Slow {
		support = most
	}
	x, b := d.side(shape.Primal, shape.Irregular, n, support, u.point), d.side(shape.Dual, shape.Irregular, rows, support, outerUnits.value)

	m, level := d.Matrix(rows, n, scale), d.integer(2)
	for i := 0; i < support && d.Corner == Tame; i++ { // a dominant diagonal on the supports makes x unique
		m.Set(i, i, 4)
	}
	if b.set != Whole { // Kx ∈ B⁻¹(b)
		m.RankOne(m, 1, column(combine(1, d.normal(b, level*outerUnits.point, outerUnits.point), -1, times(m, x.solution))), column(x.pivot))
	}
	normal := make(vector, n)
	if x.set != Whole {
		normal = d.normal(x, -level*u.value, u.value)
	}
	if x.set != Whole && shape.Smooth == Absent { // −K*b ∈ A(x); in a game the levels agree, so this keeps Kx
		m.RankOne(m, 1, column(b.pivot), column(combine(-1, normal, -1, times(m.T(), b.solution))))
	}

	terms := d.balance(combine(-1, times(m.T(), b.solution), -1, normal),
		request{kind: shape.Backward, units: u, at: x.solution},
		request{kind: shape.Smooth, units: u, at: x.solution, undeclared: shape.Undeclared})
	a, c := terms[0], terms[1]
	outer := d.term(request{kind: shape.Outer, units: outerUnits, at: times(m, x.solution), value: b.solution})
	a, outer = d.cone(x.set, n, a), d.inverseCone(b.set, rows, outer)
	p := operator.Composite[vector, vector]{
		Smooth: c.operator, Backward: a.operator, Map: d.asMap(m), Outer: outer.operator, Geometry: x.geometry, DualGeometry: b.geometry,
	}
	norm := ""
	if !shape.Undeclared {
		p.Norm = normBetween(m, x.set, b.set)
		norm = fmt.Sprint(p.Norm)
	}
	miss := distanceTo(x.solution)
	return plant(d, shape, Planted[Pair]{
		Problem: p, Start: Pair{First: x.start, Second: b.start}, Solution: Pair{First: x.solution, Second: b.solution},
		Miss: func(z Pair) float64 { return miss(z.First) },
	}, "Smooth", c.text, "Backward", a.text, "Map", d.showMatrix(m), "Outer", outer.text, "Geometry", x.text, "DualGeometry", b.text, "Norm", norm)
}

func column(x vector) *mat.VecDense { return mat.NewVecDense(len(x), x) }

// cone returns the normal cone of a set, or else the free term.
func (d Drawer) cone(set Set, n int, free term) term {
	switch set {
	case Simplex:
		return subdifferential(d.simplexIndicator(n), "the normal cone of the simplex")
	case Orthant:
		return subdifferential(d.boxIndicator(make(vector, n), slices.Repeat(vector{math.Inf(1)}, n)), "the normal cone of {x ≥ 0}")
	default:
		return free
	}
}

// inverseCone returns the inverse of the normal cone of a set, or else the free term.
func (d Drawer) inverseCone(set Set, n int, free term) term {
	switch {
	case set == Simplex && d.Single:
		return subdifferential(d.widened(must(convex.Maximum[float32](n))), "∂ of max yᵢ")
	case set == Simplex:
		return subdifferential(d.placed(must(convex.Maximum[float64](n))), "∂ of max yᵢ")
	case set == Orthant:
		return subdifferential(d.boxIndicator(slices.Repeat(vector{math.Inf(-1)}, n), make(vector, n)), "the normal cone of {y ≤ 0}")
	default:
		return free
	}
}

func subdifferential(f convex.Function[vector], text string) term {
	return term{operator: must(operator.Subdifferential(f)), text: text}
}

func (d Drawer) orthantEntropy(n int, knee, shift float64) (g bregman.Geometry[vector]) {
	if d.Single {
		g = widenedGeometry(must(bregman.OrthantEntropy[float32](n, knee, shift)))
	} else {
		g = must(bregman.OrthantEntropy[float64](n, knee, shift))
	}
	g.Space = d.space(n)
	return g
}

// normBetween bounds ⟨Mx, b⟩ for unit vectors: in the 1-norm on a simplex, and otherwise in the 2-norm.
func normBetween(m *mat.Dense, primal, dual Set) (norm float64) {
	lines, order := mat.Matrix(m), 2.0
	switch {
	case primal != Simplex && dual != Simplex: // Schur's bound, or Frobenius's
		return min(math.Sqrt(m.Norm(1)*m.Norm(math.Inf(1))), m.Norm(2))
	case primal == dual:
		order = math.Inf(1)
	case primal == Simplex:
		lines = m.T()
	}
	count, _ := lines.Dims()
	for i := range count {
		norm = max(norm, floats.Norm(mat.Row(nil, i, lines), order))
	}
	return norm
}
