package laws

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// Space tests the axioms of an inner-product space, by comparing s with Rⁿ
// through its coordinates.
func Space(s space.Space[vector], seed uint64) error {
	if s == nil {
		return errors.New("no space is given")
	}
	n, u := s.Dim(), s.Roundoff()
	if n < 0 || !(u > 0 && u < 1e-3) {
		return fmt.Errorf("the space has the dimension %d and the unit roundoff %v", n, u)
	}
	l, p := newProbeLog(seed, u, n), probeSpace{s}
	newLaw := probeLaw{"new", "New returns a zero vector of the space, with storage of its own"}
	if err := s.Check(s.New()); err != nil {
		l.require(false, newLaw, "Check says: %v", err)
	}
	for _, scale := range probeScales {
		x, y := l.normal(n, scale), l.normal(n, scale)
		l.same(x, p.stored(x), kernel.Norm(x), probeLaw{"coordinates", "Coordinates undoes SetCoordinates, to within Roundoff"}, probeSite{x})
		l.same(make([]float64, n), p.read(s.New()), 0, newLaw, probeSite{x})
		probeArithmetic(l, p, p.vector(x), p.vector(y))
	}
	l.eachCorner(n, func(x []float64, scale float64) { probeArithmetic(l, p, p.vector(x), p.vector(l.normal(n, scale))) })
	return l.err()
}

func probeArithmetic(l *probeLog, s probeSpace, xv, yv vector) {
	x, y := s.read(xv), s.read(yv)
	site := probeSite{x, y}
	inner := probeLaw{"inner-product", "⟨x, y⟩ is the sum of the products of the coordinates"}
	l.equal(s.Dot(xv, yv), floats.Dot(x, y), kernel.Norm(x)*kernel.Norm(y), inner, site)
	l.equal(s.Dot(xv, xv), floats.Dot(x, x), floats.Dot(x, x), inner, site)

	copying, clone := probeLaw{"copy", "Copy gives dst the value of x, and not its storage"}, s.poisoned()
	s.Copy(clone, xv)
	l.same(x, s.read(clone), 0, copying, site)
	s.SetCoordinates(clone, y)
	l.same(x, s.read(xv), 0, copying, site)

	combining := probeLaw{"combine", "Combine sets dst = a·x + b·y, also when dst is x or y or holds NaN"}
	for _, factors := range [][2]float64{{l.random.NormFloat64(), l.random.NormFloat64()}, {1, -1}, {0, 2}, {0.5, 0}} {
		a, b := factors[0], factors[1]
		want, size := fresh.AddScaled(fresh.Times(a, x), b, y), math.Abs(a)*kernel.Norm(x)+math.Abs(b)*kernel.Norm(y)
		dst, first, second := s.poisoned(), s.vector(x), s.vector(y)
		s.Combine(dst, a, xv, b, yv)
		s.Combine(first, a, first, b, yv)
		s.Combine(second, a, xv, b, second)
		for _, got := range []vector{dst, first, second} {
			l.same(want, s.read(got), size, combining, site)
		}
	}
	l.same(x, s.read(xv), 0, probeArguments, site)
	l.same(y, s.read(yv), 0, probeArguments, site)
}
