package draw

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// The vectors of composite and of constrained problems.
type (
	// Pair is (x, b).
	Pair = space.Pair[vector, vector]
	// Triple is (s, y, x).
	Triple = space.Triple[vector, vector, vector]
)

// A Planted is a problem that was built around a solution.
type Planted[Z any] struct {
	Problem         operator.Problem[Z]
	Start, Solution Z
	Description     string
	// Miss returns the distance from the primal part of z to that of the
	// solution. It is nil unless the problem is tame.
	Miss func(z Z) float64
}

// plant completes a problem. parts alternates the names of its terms and their texts.
func plant[Z any](d Drawer, shape Shape, p Planted[Z], parts ...string) Planted[Z] {
	lines := []string{fmt.Sprintf("%v problem, %v", shape.Form, d.Corner)}
	for part := range slices.Chunk(append(parts, "start", d.showPoint(p.Start), "solution", d.showPoint(p.Solution)), 2) {
		if part[1] != "" {
			lines = append(lines, part[0]+": "+part[1])
		}
	}
	p.Description = strings.Join(lines, "\n")
	if d.Corner != Tame {
		p.Miss = nil
	}
	return p
}

// solution returns the primal part of a solution. A slow problem's is not 0, where
// even a fast run stays above the rounding floor until it underflows.
func (d Drawer) solution(n int, scale float64) vector {
	x := d.vector(n, scale)
	if (d.Centered || d.Slow) && floats.Norm(x, 2) < scale/2 {
		x[0] = scale
	}
	return x
}

// start returns a block of a starting point.
func (d Drawer) start(n int, scale float64) vector {
	if d.Centered {
		return make(vector, n)
	}
	return d.vector(n, scale)
}

// away returns a starting point that is not the solution x.
func (d Drawer) away(x vector, scale float64) vector {
	start := d.start(len(x), scale)
	if !d.Centered && floats.Distance(start, x, math.Inf(1)) < scale/2 {
		start[0] = x[0] + scale
	}
	return start
}

// beside returns the dimension of a block that is coupled to one of n.
func (d Drawer) beside(n int) int {
	if d.Large {
		return n + 1 - d.Source(n/8+1)
	}
	return 1 + d.Source(n+1)
}

// balance draws terms at one point whose values add up to the total. The last
// term that is present takes up the difference.
func (d Drawer) balance(total vector, requests ...request) []term {
	terms, last := make([]term, len(requests)), 0
	for i, r := range requests {
		if r.kind != Absent {
			last = i
		}
	}
	for i, r := range requests {
		if i == last {
			r.value = total
		}
		terms[i] = d.term(r)
		total = combine(1, total, -1, terms[i].value)
	}
	return terms
}

// Inclusion returns a problem of a Euclidean or an entropic shape, on Rⁿ.
func (d Drawer) Inclusion(shape Shape, n int) Planted[vector] {
	if shape.Form == Entropic {
		return d.entropic(shape, max(n, 2))
	}
	u := d.units()
	z := d.solution(n, u.point)
	terms := d.balance(make(vector, n),
		request{kind: shape.Backward, units: u, at: z},
		request{kind: shape.Smooth, units: u, at: z, undeclared: shape.Undeclared},
		request{kind: shape.Forward, units: u, at: z, undeclared: shape.Undeclared})
	b, c, f := terms[0], terms[1], terms[2]
	return plant(d, shape, Planted[vector]{
		Problem: operator.Inclusion[vector]{Forward: f.operator, Smooth: c.operator, Backward: b.operator},
		Start:   d.away(z, u.point), Solution: z, Miss: distanceTo(z),
	}, "Forward", f.text, "Smooth", c.text, "Backward", b.text)
}

func distanceTo(x vector) func(vector) float64 {
	x = slices.Clone(x)
	return func(z vector) float64 { return floats.Distance(z, x, 2) }
}

func (d Drawer) entropic(shape Shape, n int) Planted[vector] {
	u := units{1, d.units().value}
	z, start, value := make(vector, n), make(vector, n), make(vector, n)
	support, center := 1+d.Source(n), slices.Repeat(vector{1 / float64(n)}, n)
	if d.Slow { // the coordinates of least weight must be free to move
		support = n
	}
	for range 8 {
		z[d.Source(support)] += 1.0 / 8
	}
	if d.Centered && floats.Distance(center, z, 1) < 0.25 {
		clear(z)
		z[0] = 1
	}
	level := u.value * d.integer(2)
	for i := range z {
		start[i], value[i] = float64(1+d.Source(4)), level
		if z[i] == 0 {
			value[i] += d.push(request{units: u})
		}
	}
	if floats.Scale(1/floats.Sum(start), start); floats.Distance(start, z, 1) < 0.25 {
		floats.Scale(0.25, start)
		start[floats.MinIdx(z)] += 0.75
	}
	if d.Centered {
		start = center
	}
	terms := d.balance(value,
		request{kind: shape.Smooth, units: u, at: z, undeclared: shape.Undeclared},
		request{kind: shape.Forward, units: u, at: z, undeclared: shape.Undeclared})
	c, f := terms[0], terms[1]
	p := operator.Inclusion[vector]{
		Forward: f.operator, Smooth: c.operator, Backward: must(operator.Subdifferential(d.simplexIndicator(n))),
	}
	geometry := "entropy"
	if shape.Irregular {
		p.Geometry = d.entropy(n, 0)
	} else {
		delta := [...]float64{1, 0.25, 1.0 / 64}[d.Source(3)]
		p.Geometry, geometry = d.entropy(n, delta), fmt.Sprintf("shifted entropy, δ = %v", delta)
	}
	if !shape.Undeclared {
		p.Lipschitz = f.entry + c.entry
		geometry += fmt.Sprintf(", Lipschitz = %v", p.Lipschitz)
	}
	return plant(d, shape, Planted[vector]{Problem: p, Start: d.store(start), Solution: z, Miss: distanceTo(z)},
		"Forward", f.text, "Smooth", c.text, "Backward", "the normal cone of the simplex", "Geometry", geometry)
}

// A coupling is a linear map with its matrix.
type coupling struct {
	linear.Map[vector, vector]
	matrix *mat.Dense
	scale  float64
	text   string
}

// coupling returns a general map from Rⁿ to R^rows, or else sign·I on R^rows.
func (d Drawer) coupling(general bool, rows, n int, sign float64) coupling {
	if !general {
		m := mat.NewDense(rows, rows, nil)
		for i := range rows {
			m.Set(i, i, sign)
		}
		return coupling{must(linear.Scale(sign, linear.Identity(d.space(rows)))), m, 1, fmt.Sprintf("%v·I", sign)}
	}
	scale := 1.0
	if d.Corner == Scaled {
		scale = d.power(10)
	}
	m := d.Matrix(rows, n, scale)
	return coupling{d.asMap(m), m, scale, d.showMatrix(m)}
}

// Composite returns a problem of a composite shape, whose point is in Rⁿ.
func (d Drawer) Composite(shape Shape, n int) Planted[Pair] {
	if shape.Mirrored() {
		return d.mirrored(shape, max(n, 2))
	}
	u, rows := d.units(), n
	if shape.Maps > 0 {
		rows = d.beside(n)
	}
	x, k := d.solution(n, u.point), d.coupling(shape.Maps > 0, rows, n, 1)
	outer := d.term(request{kind: shape.Outer, units: units{u.point * k.scale, u.value / k.scale}, at: times(k.matrix, x)})
	pull := times(k.matrix.T(), outer.value)
	terms := d.balance(combine(-1, pull, 0, pull),
		request{kind: shape.Backward, units: u, at: x},
		request{kind: shape.Smooth, units: u, at: x, undeclared: shape.Undeclared})
	a, c := terms[0], terms[1]
	p := operator.Composite[vector, vector]{Smooth: c.operator, Backward: a.operator, Outer: outer.operator}
	if shape.Maps > 0 {
		p.Map = k.Map
	}
	miss := distanceTo(x)
	return plant(d, shape, Planted[Pair]{
		Problem: p, Start: Pair{First: d.away(x, u.point), Second: d.start(rows, u.value/k.scale)},
		Solution: Pair{First: x, Second: d.store(outer.value)}, Miss: func(z Pair) float64 { return miss(z.First) },
	}, "Smooth", c.text, "Backward", a.text, "Map", k.text, "Outer", outer.text)
}

// Constrained returns a problem of a constrained shape, with n constraints.
func (d Drawer) Constrained(shape Shape, n int) Planted[Triple] {
	u := d.units()
	x := d.vector(n, u.value)
	type block struct {
		function
		k            coupling
		point, start vector
	}
	newBlock := func(kind Kind, general bool, sign float64) block {
		k := d.coupling(general, n, d.beside(n), sign)
		own := units{u.point / k.scale, u.value * k.scale}
		point := d.solution(k.Domain.Dim(), own.point)
		f := d.function(request{kind: kind, units: own, at: point, value: times(k.matrix.T(), x)})
		return block{f, k, point, d.away(point, own.point)}
	}
	s, y := newBlock(shape.Backward, shape.Maps > 1, 1), newBlock(shape.Outer, shape.Maps > 0, -1)
	target := d.store(combine(1, times(s.k.matrix, s.point), 1, times(y.k.matrix, y.point)))
	missFirst, missSecond := distanceTo(s.point), distanceTo(y.point)
	return plant(d, shape, Planted[Triple]{
		Problem: operator.Constrained[vector, vector, vector]{
			First: s.Function, FirstMap: s.k.Map, Second: y.Function, SecondMap: y.k.Map, Target: target,
		},
		Start:    Triple{First: s.start, Second: y.start, Third: d.start(n, u.value)},
		Solution: Triple{First: s.point, Second: y.point, Third: x},
		Miss:     func(z Triple) float64 { return math.Hypot(missFirst(z.First), missSecond(z.Second)) },
	}, "First", s.text, "FirstMap", s.k.text, "Second", y.text, "SecondMap", y.k.text, "Target", d.show(target))
}
