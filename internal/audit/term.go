package audit

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/internal/visible"
)

const (
	// grace is the fraction by which a declared modulus may be wrong.
	grace = 0.01
	// smallAffine is the largest dimension in which an affine term is made to form
	// or factor a matrix that the run may never have needed.
	smallAffine = 128
	// stepFraction makes γ no round number, at which a prox that ignores it is right.
	stepFraction = 0.7
)

// A term is an operator under test, with the visits that reached it.
type term struct {
	*structure.Node
	precision
	name   string
	visits []Visit
	// near is the size of the visited points, and reach is that or the length of a
	// step along a value, whichever is greater.
	near, reach float64
	gamma       float64 // the one step of every resolvent

	// noise is the source of directions for the gauges, or nil.
	random, noise                    *rand.Rand
	apply, resolve, value, conjugate *gauge
	broken                           *laws.Broken
}

func newTerm(n *structure.Node, name string, roundoff float64, visits []Visit) *term {
	t := &term{Node: n, precision: newPrecision(roundoff, n.Dim), name: name, visits: visits}
	var steepness float64
	for _, at := range visits {
		t.near, steepness = max(t.near, largest(at.Point)), max(steepness, largest(at.Value))
	}
	step := visits[len(visits)-1].Step
	if !(step > 0 && numeric.Finite(step)) {
		step = 1
	}
	// A step that makes points and values equally large loses neither to rounding.
	// But either may be all rounding already, so it stays within sight of the run's.
	t.gamma = step
	if limit := 1 / math.Sqrt(roundoff); t.near > 0 && steepness > 0 {
		t.gamma = min(max(t.near/steepness, step/limit), step*limit)
	}
	t.gamma *= stepFraction
	t.reach = cmp.Or(max(t.near, t.gamma*steepness), 1)
	t.near = cmp.Or(t.near, t.reach)
	return t
}

// test returns the first law that the term breaks. Only then is it worth measuring
// the term's noise, and the law must still be broken after that.
func (t *term) test() *laws.Broken {
	if t.try(nil); t.broken != nil {
		t.try(rand.New(rand.NewPCG(2, 2)))
	}
	return t.broken
}

// try tests the laws once. It measures noise if it is given a source of directions.
func (t *term) try(noise *rand.Rand) {
	t.random, t.noise, t.broken = rand.New(rand.NewPCG(1, 1)), noise, nil
	t.apply = t.gauge(func(z []float64) []float64 { return fresh.Image(t.Apply, z) })
	t.value = t.gauge(func(x []float64) []float64 { return []float64{t.Value(x)} })
	t.conjugate = t.gauge(func(v []float64) []float64 { return []float64{t.Conjugate(v)} })
	t.resolve = t.gauge(func(v []float64) []float64 {
		return fresh.Image(func(dst, v []float64) { t.Resolve(dst, t.gamma, v) }, v)
	})
	t.resolve.slope = 1
	switch {
	case t.Apply != nil:
		t.testEvaluation()
	case t.Resolve != nil:
		t.testResolvent()
	}
}

func (t *term) gauge(f func(x []float64) []float64) *gauge {
	return &gauge{precision: t.precision, random: t.noise, f: f}
}

// A law is the name and the statement of one.
type law struct{ name, statement string }

func (t *term) fail(l law, format string, args ...any) {
	if t.broken == nil {
		t.broken = &laws.Broken{Law: l.name, Statement: l.statement, Detail: fmt.Sprintf(format, args...)}
	}
}

// exceeds reports whether an excess is surely beyond its allowance.
func exceeds(excess, allowance float64) bool {
	return numeric.Finite(excess+allowance) && excess > allowance+laws.Underflow
}

// equal requires two numbers to agree. The format takes both, and then the place.
func (t *term) equal(left, right, allowance float64, l law, format string, place ...[]float64) {
	if !exceeds(math.Abs(left-right), allowance) {
		return
	}
	a, b := visible.Apart(left, right)
	args := []any{a, b}
	for _, x := range place {
		args = append(args, shown(x))
	}
	t.fail(l, format, args...)
}

// compare holds every two of the pairs to monotonicity and the declared moduli.
func (t *term) compare(pairs ...laws.Pair) {
	for i, a := range pairs {
		for _, b := range pairs[:i] {
			if t.broken == nil {
				t.broken = laws.Compare(t.Declared, grace, a, b)
			}
		}
	}
}

// around returns a random point at the given distance from x.
func (t *term) around(x []float64, distance float64) []float64 {
	return fresh.AddScaled(x, distance, direction(t.random, t.Dim))
}

func (t *term) lastPoint() []float64 { return t.visits[len(t.visits)-1].Point }
