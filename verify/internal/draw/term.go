package draw

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
)

type vector = []float64

// A Kind is a family of functions or operators.
type Kind int

// The kinds. Those up to Nonsmooth are functions.
const (
	Absent    Kind = iota
	Quadratic      // ½⟨x, Px⟩ + ⟨q, x⟩
	Huber          // smooth, and not quadratic
	Cone           // the indicator of a box or a ball
	Nonsmooth      // a 1-norm, a 2-norm, or as Cone
	Affine         // monotone, and not symmetric
	Nonlinear      // monotone and Lipschitz; it has no resolvent
)

// A request asks for a term whose graph holds a pair (at, value).
type request struct {
	kind Kind
	units
	at vector
	// value is nil to leave it to chance. A term that is given one is the one
	// that closes the problem, and is strongly monotone if the data are tame.
	value vector
	// undeclared withholds the moduli of a term that is evaluated.
	undeclared bool
}

// A term is an operator with one pair of its graph, and its description.
type term struct {
	operator operator.Operator[vector]
	value    vector
	// entry bounds the entries of the Jacobian: it is the Lipschitz constant
	// from the 1-norm to the max-norm.
	entry float64
	text  string
}

type function struct {
	convex.Function[vector]
	gradient vector // a subgradient at the requested point
	entry    float64
	text     string
}

// Function returns a function of the kind on Rⁿ.
func (d Drawer) Function(kind Kind, n int) convex.Function[vector] {
	u := d.units()
	return d.function(request{kind: kind, units: u, at: d.vector(n, u.point)}).Function
}

// Operator returns an operator of the kind on Rⁿ.
func (d Drawer) Operator(kind Kind, n int) operator.Operator[vector] {
	u := d.units()
	return d.term(request{kind: kind, units: u, at: d.vector(n, u.point)}).operator
}

func (d Drawer) term(r request) term {
	switch r.kind {
	case Absent:
		return term{value: make(vector, len(r.at))}
	case Affine, Nonlinear:
		return d.monotoneTerm(r)
	}
	f := d.function(r)
	if r.undeclared {
		f.Lipschitz, f.Convexity, f.Quadratic = 0, 0, nil
		f.text += ", with no declared moduli"
	}
	return term{must(operator.Subdifferential(f.Function)), f.gradient, f.entry, "∂ of " + f.text}
}

func (d Drawer) monotoneTerm(r request) term {
	n := len(r.at)
	m := d.Monotone(n, r.slope())
	if r.value == nil {
		r.value = d.vector(n, r.units.value)
	}
	q := d.store(combine(1, r.value, -1, times(m, r.at)))
	t := term{
		operator: must(operator.Affine(d.asMap(m), q)), value: r.value,
		entry: floats.Norm(m.RawMatrix().Data, math.Inf(1)), text: fmt.Sprintf("z ↦ %s·z + %v", d.showMatrix(m), d.show(q)),
	}
	if affine := t.operator; r.kind == Nonlinear {
		center, slope, width := slices.Clone(r.at), r.slope(), r.point/2
		if d.Slow { // or else the clamp makes it well conditioned
			width *= weak
		}
		t.operator = operator.Operator[vector]{
			Space: affine.Space, Lipschitz: affine.Lipschitz + slope, Monotonicity: affine.Monotonicity,
			Apply: func(dst, z vector) {
				affine.Apply(dst, z)
				for i := range dst {
					dst[i] += slope * min(max(z[i]-center[i], -width), width)
				}
				d.store(dst)
			},
			Jacobian: d.clampSlopes(m, slices.Repeat(vector{slope}, n), center, width),
		}
		t.entry += slope
		t.text += fmt.Sprintf(" + %v·clamp(z − %v, ±%v)", slope, d.show(center), width)
	}
	if r.undeclared {
		t.operator = operator.Operator[vector]{Space: t.operator.Space, Apply: t.operator.Apply, Jacobian: t.operator.Jacobian}
		t.text += ", with no declared moduli"
	}
	return t
}

func (d Drawer) function(r request) function {
	if r.kind == Quadratic {
		return d.quadratic(r)
	}
	var f function
	switch r.kind {
	case Huber:
		f = d.huber(r)
	case Cone:
		f = []func(request) function{d.box, d.box, d.ball}[d.Source(3)](r)
	default:
		f = []func(request) function{d.norm1, d.norm1, d.box, d.ball, d.norm2}[d.Source(5)](r)
	}
	if r.value == nil {
		return f
	}
	if d.Corner == Tame {
		f.Function, f.gradient = must(convex.AddSquaredNorm(f.Function, 1)), combine(1, f.gradient, 1, r.at)
		f.entry++
		f.text += " + ½‖x‖²"
	}
	if tilt := d.store(combine(1, r.value, -1, f.gradient)); floats.Norm(tilt, 1) > 0 {
		f.Function, f.gradient = must(convex.Tilt(f.Function, tilt)), r.value
		f.text += fmt.Sprintf(" + ⟨%v, x⟩", d.show(tilt))
	}
	return f
}

func (d Drawer) quadratic(r request) function {
	p := d.Semidefinite(len(r.at), r.slope())
	if r.value == nil {
		r.value = d.vector(len(r.at), r.units.value)
	}
	q := d.store(combine(1, r.value, -1, times(p, r.at)))
	return function{
		must(convex.Quadratic(d.asMap(p), q)), r.value, floats.Norm(p.RawMatrix().Data, math.Inf(1)),
		fmt.Sprintf("½⟨x, %s·x⟩ + ⟨%v, x⟩", d.showMatrix(p), d.show(q)),
	}
}

func (d Drawer) huber(r request) function {
	width := r.point * [...]float64{1, 0.5, 2}[d.Source(3)]
	h := d.huberLoss(len(r.at), width)
	weight := r.slope() / h.Lipschitz
	f := function{must(convex.Scale(weight, h)), make(vector, len(r.at)), r.slope(), fmt.Sprintf("%v·Huber(x; width %v)", weight, width)}
	if d.Slow {
		weights := d.weights(len(r.at))
		floats.Mul(weights, weights)
		floats.Scale(weight, weights)
		f.Function, f.text = d.weightedHuber(weights, width), fmt.Sprintf("Σ cᵢ·Huber(xᵢ; width %v), c = %v", width, weights)
	}
	f.Gradient(f.gradient, r.at)
	return f
}

// weightedHuber returns Σ cᵢ·h(xᵢ), which no one step size suits.
func (d Drawer) weightedHuber(c vector, width float64) convex.Function[vector] {
	h := d.huberLoss(1, width)
	sum := func(term func(i int) float64) (total float64) {
		for i := range c {
			total += c[i] * term(i)
		}
		return total
	}
	return convex.Function[vector]{
		Space: d.space(len(c)), Lipschitz: slices.Max(c), Hessian: d.clampSlopes(nil, c, nil, width),
		Value: func(x vector) float64 { return sum(func(i int) float64 { return h.Value(x[i : i+1]) }) },
		Conjugate: func(v vector) float64 {
			return sum(func(i int) float64 { return h.Conjugate(vector{v[i] / c[i]}) })
		},
		Prox: func(dst vector, gamma float64, x vector) {
			for i := range c {
				h.Prox(dst[i:i+1], gamma*c[i], x[i:i+1])
			}
		},
		Gradient: func(dst, x vector) {
			for i := range c {
				dst[i] = c[i] * min(max(x[i], -width), width)
			}
		},
	}
}

// push returns the size of a multiplier on an active constraint. Outside the
// tame corner it may be 0, so that the constraint is degenerate.
func (d Drawer) push(r request) float64 {
	if d.Corner != Tame && d.Source(4) == 3 {
		return 0
	}
	return r.units.value * d.positive()
}

func (d Drawer) box(r request) function {
	n := len(r.at)
	lower, upper, normal := make(vector, n), make(vector, n), make(vector, n)
	room := func() float64 { return r.point * [...]float64{1, math.Inf(1), 0.5}[d.Source(3)] }
	for i, x := range r.at {
		lower[i], upper[i] = x-room(), x+room()
		switch d.Source(3) {
		case 1:
			lower[i], normal[i] = x, -d.push(r)
		case 2:
			upper[i], normal[i] = x, d.push(r)
		}
	}
	return function{
		Function: d.boxIndicator(lower, upper), gradient: normal,
		text: fmt.Sprintf("the indicator of the box from %v to %v", d.show(lower), d.show(upper)),
	}
}

// ball has the point at its center, or on its sphere.
func (d Drawer) ball(r request) function {
	n, radius := len(r.at), r.point*d.positive()
	center, normal := slices.Clone(r.at), make(vector, n)
	if i := d.Source(2*n + 1); i > 0 {
		center[i%n] -= radius
		normal[i%n] = d.push(r)
	}
	ball := convex.Indicator(must(convex.Ball2(d.space(n), radius)))
	return d.translated(function{Function: ball, gradient: normal, text: fmt.Sprintf("the indicator of the ball of radius %v", radius)}, center)
}

func (d Drawer) norm1(r request) function {
	n, weight := len(r.at), r.units.value*d.positive()
	offset, gradient := r.at, make(vector, n)
	if d.Source(2) == 1 {
		offset = d.vector(n, r.point)
	}
	for i, x := range offset {
		gradient[i] = math.Copysign(weight, x)
		if x == 0 && d.Corner == Tame {
			gradient[i] = weight * d.integer(1) / 2
		} else if x == 0 {
			gradient[i] = weight * d.integer(2) / 2
		}
	}
	f := function{Function: d.sumOfMagnitudes(n, weight), gradient: gradient, text: fmt.Sprintf("%v·‖x‖₁", weight)}
	return d.translated(f, combine(1, r.at, -1, offset))
}

// norm2 has the point at its kink, or along an axis from it.
func (d Drawer) norm2(r request) function {
	n, weight := len(r.at), r.units.value*d.positive()
	center, gradient, i := slices.Clone(r.at), make(vector, n), d.Source(n)
	gradient[i] = weight / 2
	if d.Source(2) == 1 {
		center[i] -= r.point
		gradient[i] = weight
	}
	norm := must(convex.Norm2(d.space(n), weight))
	return d.translated(function{Function: norm, gradient: gradient, text: fmt.Sprintf("%v·‖x‖₂", weight)}, center)
}

func (d Drawer) translated(f function, center vector) function {
	if floats.Norm(center, 1) > 0 {
		f.Function = must(convex.Translate(f.Function, center))
		f.text += fmt.Sprintf(" centred at %v", d.show(center))
	}
	return f
}
