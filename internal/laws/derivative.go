package laws

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A probeDerivative tests a Jacobian or a Hessian, at points of one size.
type probeDerivative struct {
	*probeLog
	s         probeSpace
	within    region
	name      string
	apply     func(dst, x vector)
	at        func(x vector) linear.Map[vector, vector] // nil if there is nothing to test
	symmetric bool
	// slope is about the norm of the derivative, and the offsets are constants inside apply.
	slope, pointOffset, valueOffset float64
}

func (d *probeDerivative) law(suffix, statement string) probeLaw {
	return probeLaw{strings.ToLower(d.name) + suffix, "the " + d.name + " " + statement}
}

func (d *probeDerivative) idle() bool {
	return d.at == nil || d.apply == nil || d.broken != nil || d.s.Dim() == 0
}

// atRandom tries the middles of chords of the domain, along which a point can move both ways.
func (d *probeDerivative) atRandom(scale float64) {
	const chords = 4
	end := func() []float64 {
		return d.within.usable(d.probeLog, d.normal(d.s.Dim(), scale), func(z []float64) bool {
			return numeric.Finite(kernel.Norm(d.s.image(d.apply, z)))
		})
	}
	for i := 0; i < chords && !d.idle(); i++ {
		a, b := end(), end()
		x, v := fresh.AddScaled(a, 0.5, between(a, b)), between(a, b)
		if d.quotients(x, v); i == 0 {
			d.asMap(x, b)
		}
	}
}

// around tries a given point.
func (d *probeDerivative) around(x []float64) {
	if d.idle() || scaleOf(x) > largestOrdinary { // a quotient there may step over all that T does
		return
	}
	v := d.normal(len(x), scaleOf(x))
	d.quotients(x, v)
	d.asMap(x, fresh.AddScaled(x, 1, v))
}

// mapAt returns the derivative at x, and false if there is none to test.
func (d *probeDerivative) mapAt(x vector) (linear.Map[vector, vector], bool) {
	at := d.s.read(x)
	if d.broken != nil || !numeric.Finite(kernel.Norm(d.s.image(d.apply, at))) {
		return linear.Map[vector, vector]{}, false
	}
	j := d.at(x)
	d.same(at, d.s.read(x), 0, probeArguments, probeSite{at})
	err := j.Check()
	if err == nil {
		err = cmp.Or(space.CheckSame(d.s.Space, j.Domain), space.CheckSame(d.s.Space, j.Range))
	}
	if err == nil && !numeric.Finite(kernel.Norm(d.s.image(j.Apply, numeric.Probe(len(at))))) {
		err = fmt.Errorf("its product is not finite%s", d.within.advice("verify.OperatorOn or verify.FunctionOn"))
	}
	if err != nil { // a slope may be infinite on the boundary of a domain, and overflow before the value does
		d.require(!d.within.whole() && j.Check() == nil || d.mayOverflow, d.law("-map", "is a finite map of the space to itself"), "at %s: %v", shown(at), err)
	}
	return j, err == nil && d.broken == nil
}

// quotients compares Jv with difference quotients along v. At a kink, or in a feature finer than
// the step, they differ by right. So the law is broken only if they differ beside x too.
func (d *probeDerivative) quotients(x, v []float64) {
	var first *Broken
	for _, t := range []float64{0, 1.0 / 37, -1.0 / 61} {
		broken := d.quotient(d.s.stored(fresh.AddScaled(x, t, v)), v)
		if broken == nil {
			return
		}
		first = cmp.Or(first, broken)
	}
	d.broken = cmp.Or(d.broken, first)
}

func (d *probeDerivative) quotient(x, v []float64) *Broken {
	j, ok := d.mapAt(d.s.vector(x))
	if !ok {
		return nil
	}
	h := math.Cbrt(d.roundoff)
	value, product := d.s.image(d.apply, x), d.s.image(j.Apply, v)
	ahead := fresh.Times(1/h, between(value, d.s.image(d.apply, fresh.AddScaled(x, h, v))))
	behind := fresh.Times(1/h, between(d.s.image(d.apply, fresh.AddScaled(x, -h, v)), value))
	central := fresh.Combine(0.5, ahead, 0.5, behind)

	// The two sides differ by as much as curvature, or a kink within the step, can explain.
	slope := max(d.slope, kernel.Norm(central)/kernel.Norm(v))
	noise := d.tolerance * (kernel.Norm(value) + d.valueOffset + slope*(1+kernel.Norm(x)+d.pointOffset))
	allowance := 2*kernel.Norm(between(ahead, behind)) + h*kernel.Norm(central) + (noise+Tiny(d.roundoff))/h
	miss := kernel.Norm(between(central, product))
	if !numeric.Finite(allowance) || miss <= allowance {
		return nil
	}
	broken := d.law("", "agrees with difference quotients").broken(fmt.Sprintf(
		"its product with v is %.3g from the quotient, beyond the allowance %.3g, at x = %s with v = %s", miss, allowance, shown(x), shown(v)))
	broken.Want, broken.Got = central, product
	return broken
}

// asMap tests the derivative at x as a linear map, which must outlast a call at another point.
func (d *probeDerivative) asMap(x, other []float64) {
	argument := d.s.vector(x)
	j, ok := d.mapAt(argument)
	if !ok {
		return
	}
	u, v, site := d.s.stored(d.normal(len(x), 1)), d.s.stored(d.normal(len(x), 1)), probeSite{x}
	m := newProbeMap(j, d.random.Uint64(), normProducts)
	norm := m.norm
	m.norm, m.tolerance, m.mayOverflow = max(norm, d.slope), max(m.tolerance, d.tolerance), d.mayOverflow // terms of a sum may cancel
	m.try(u, v)
	if m.bounds(m.steepest); m.broken != nil {
		d.require(false, d.law("-"+m.broken.Law, "is a map for which "+m.broken.Statement), "at %v: %s", site, m.broken.Detail)
		return
	}
	ju := m.apply(u)
	if d.symmetric {
		d.same(ju, m.adjoint(u), m.norm*kernel.Norm(u), d.law("-symmetric", "is symmetric"), site)
	}
	if d.within.whole() && norm > 0 {
		w := leastCurved(m, norm, v)
		d.atMost(0, floats.Dot(w, m.apply(w)), m.norm, d.law("-semidefinite", "is positive semidefinite"), probeSite{x, w})
	}
	d.s.SetCoordinates(argument, other)
	d.mapAt(argument)
	d.same(ju, m.apply(u), m.norm*kernel.Norm(u), d.law("-kept", "is unchanged by a later call, and by a change to its argument"), site)
}

// leastCurved returns a unit vector w with a small ⟨w, Jw⟩, by the power method from v.
func leastCurved(m *probeMap, norm float64, v []float64) []float64 {
	const iterations = 24
	for range iterations {
		v = fresh.AddScaled(v, -0.25/norm, fresh.Plus(m.apply(v), m.adjoint(v)))
		v = m.from.stored(fresh.Times(1/kernel.Norm(v), v))
	}
	return v
}
