// Package laws tests a space, a linear map, a geometry, an operator or a convex
// function against the laws that it must obey, on points drawn from a seed or at
// given ones. Package verify exports it.
package laws

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/visible"
	"github.com/nehpe/nehpe/space"
)

// The laws are written once, on boxed vectors.
type vector = boxed.Vector

// A Broken is the error for a law that does not hold.
type Broken struct {
	// Law is its short name, Statement what it says, and Detail the terms that break it.
	Law, Statement, Detail string
	// Want and Got are set if two vectors should have been equal.
	Want, Got []float64
}

func (b *Broken) Error() string { return b.Statement + ": " + b.Detail }

// A probeLaw is the name and the statement of a law.
type probeLaw struct{ name, statement string }

func (law probeLaw) broken(detail string) *Broken {
	return &Broken{Law: law.name, Statement: law.statement, Detail: detail}
}

// A probeLog draws points and keeps the first broken law.
type probeLog struct {
	random *rand.Rand
	// tolerance is the relative error that rounding may explain. It leaves room
	// for a computation of many steps, such as a factorization.
	tolerance float64
	roundoff  float64
	// mayOverflow says that a term which is not finite breaks no law.
	mayOverflow bool
	// advice ends the report of a result that is not finite.
	advice string
	broken *Broken
}

func newProbeLog(seed uint64, roundoff float64, dim int) *probeLog {
	return &probeLog{random: rand.New(rand.NewPCG(seed, 1)), roundoff: roundoff, tolerance: 128 * roundoff * math.Sqrt(float64(dim+1))}
}

func (l *probeLog) err() error {
	if l.broken == nil {
		return nil
	}
	return l.broken
}

func (l *probeLog) require(holds bool, law probeLaw, format string, args ...any) {
	if !holds && l.broken == nil {
		l.broken = law.broken(fmt.Sprintf(format, args...))
	}
}

// exceeds reports whether an excess is the first that the rounding of terms of the
// given size cannot explain.
func (l *probeLog) exceeds(excess, size float64) bool {
	if l.broken != nil || l.mayOverflow && !numeric.Finite(excess+size) {
		return false
	}
	return !(excess <= l.tolerance*size+Tiny(l.roundoff)) || math.IsInf(excess, 1)
}

// atMost requires left ≤ right, up to the rounding of terms of the given size.
func (l *probeLog) atMost(left, right, size float64, law probeLaw, where fmt.Stringer) {
	if l.exceeds(left-right, size) {
		a, b := visible.Apart(left, right)
		l.require(false, law, "%s exceeds %s, beyond the allowance %.3g, at %v", a, b, l.tolerance*size, where)
	}
}

func (l *probeLog) equal(left, right, size float64, law probeLaw, where fmt.Stringer) {
	if l.exceeds(math.Abs(left-right), size) {
		a, b := visible.Apart(left, right)
		l.require(false, law, "%s differs from %s, beyond the allowance %.3g, at %v", a, b, l.tolerance*size, where)
	}
}

func (l *probeLog) same(want, got []float64, size float64, law probeLaw, where fmt.Stringer) {
	if gap := kernel.Norm(fresh.AddScaled(want, -1, got)); l.exceeds(gap, size) {
		l.require(false, law, "the vectors are %.3g apart, beyond the allowance %.3g, at %v", gap, l.tolerance*size, where)
		l.broken.Want, l.broken.Got = slices.Clone(want), slices.Clone(got)
	}
}

// A shown vector is formatted only if a law is broken, and then with every digit.
type shown []float64

func (x shown) String() string { return visible.Vector(x, -1) }

// A probeSite is the input at which a law is tried. It is formatted only on failure.
type probeSite [][]float64

func (s probeSite) String() string {
	text := shown(s[0]).String()
	for _, x := range s[1:] {
		text += " and " + shown(x).String()
	}
	return text
}

// A probeSpace converts between vectors and their coordinates.
type probeSpace struct{ space.Space[vector] }

func (s probeSpace) vector(x []float64) vector {
	v := s.New()
	s.SetCoordinates(v, x)
	return v
}

func (s probeSpace) read(v vector) []float64 {
	x := make([]float64, s.Dim())
	s.Coordinates(x, v)
	return x
}

// stored returns x as the space rounds it.
func (s probeSpace) stored(x []float64) []float64 { return s.read(s.vector(x)) }

func (s probeSpace) poisoned() vector { return s.vector(slices.Repeat([]float64{math.NaN()}, s.Dim())) }

// image returns f(x), in which a coordinate that f does not write is NaN.
func (s probeSpace) image(f func(dst, x vector), x []float64) []float64 {
	dst := s.poisoned()
	f(dst, s.vector(x))
	return s.read(dst)
}

// secant returns the slope of f between two random points of the given size, or of
// size 1 if that is larger. It is 0 if f is not finite there.
func (s probeSpace) secant(l *probeLog, within region, f func(dst, x vector), scale float64) float64 {
	scale = max(scale, 1)
	x, y := within.nearest(l.normal(s.Dim(), scale)), within.nearest(l.normal(s.Dim(), scale))
	if slope := kernel.Norm(between(s.image(f, x), s.image(f, y))) / scale; numeric.Finite(slope) {
		return slope
	}
	return 0
}

var probeArguments = probeLaw{"arguments", "a result is finite, does not depend on what dst held, and leaves the input unchanged"}

// probeCall returns f(x), and holds f to the conventions on dst and x.
func probeCall(l *probeLog, from probeSpace, to probeSpace, f func(dst, x vector), x []float64) []float64 {
	input, dst := from.vector(x), to.poisoned()
	before := from.read(input)
	f(dst, input)
	result := to.read(dst)
	l.same(before, from.read(input), 0, probeArguments, probeSite{x})
	if numeric.Finite(kernel.Norm(result)) {
		return result
	}
	dst = to.New()
	if f(dst, from.vector(x)); numeric.Finite(kernel.Norm(to.read(dst))) {
		l.require(false, probeArguments, "with NaN in dst, the result at %s is %s", shown(x), shown(result))
	}
	l.require(l.mayOverflow, probeArguments, "the result at %s is %s%s", shown(x), shown(result), l.advice)
	return result
}
