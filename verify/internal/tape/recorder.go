// Package tape runs an instance's own code on operators that record their calls, and reads its
// step as algebra.
//
// In a symbolic run the start, the anchor and the answer to each call are the next unit vector,
// so every vector of the run is its own list of coefficients. A step can learn a number from its
// vectors only through the space or a function's Value. The tape supplies those numbers itself,
// which shows whether the step branches on them, and how ε and η depend on them.
package tape

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/verify/internal/gram"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

type vector = gram.Vector

const (
	// mostFree is the most free vectors in a symbolic run.
	mostFree = 96
	// mostCalls in a step mark an inner solver. The answers then turn to NaN, which ends most
	// loops, and runaway calls end the rest.
	mostCalls = 200
	runaway   = 100_000
)

// An Unfit says why a step is not linear algebra on the answers of its operators.
type Unfit string

func (u Unfit) Error() string { return string(u) }

// A Fault says which rule a step broke, apart from (16) and (17).
type Fault string

func (f Fault) Error() string { return string(f) }

const innerSolver = Unfit("it calls its terms as often as an inner solver does")

// A call is a pair of the graph of a term.
type call struct {
	slot         pattern.Slot
	adjoint      bool
	point, value vector
	// given is what the step passed, with the γ of a resolvent.
	given vector
	gamma float64
	// level is the value of the term's function at the point, in a numeric run.
	level float64
}

// A recorder stands behind the spaces and the terms of one problem.
type recorder struct {
	sync.Mutex // a step may evaluate its terms at the same time
	pattern    pattern.Pattern
	spaces     [pattern.Spaces]*tapeSpace
	random     *rand.Rand

	// A symbolic run has a script, and a numeric one draws its vectors at a scale.
	script *script
	free   int
	scale  float64
	// vanishing says that every value of a function is 0.
	vanishing bool

	// step is nil while the constructor runs. The terms then answer as real ones, and forget.
	step *step
	// repeats is the step that this one must repeat, if any. It has all the answers.
	repeats *step
	recent  []call
	images  map[linearKey]*image
	asked   int
	unfit   error
}

func (r *recorder) refuse(reason Unfit) {
	if r.unfit == nil {
		r.unfit = reason
	}
}

// fresh returns a new free vector of a space.
func (r *recorder) fresh(space int) vector {
	v := make(vector, r.spaces[space].Dim())
	switch {
	case r.script == nil:
		for i := range v {
			v[i] = r.scale * r.random.NormFloat64()
		}
	case r.free < len(v):
		v[r.free] = 1
		r.free++
	default:
		r.refuse(innerSolver)
	}
	return v
}

// exhausted counts a question, and reports whether the step has had too many.
func (r *recorder) exhausted() bool {
	if r.asked++; r.asked > runaway {
		panic(innerSolver)
	}
	if r.asked > mostCalls {
		r.refuse(innerSolver)
	}
	return r.asked > mostCalls
}

// repeated returns the answer that the repeated step got, if the question is the same.
func (r *recorder) repeated(asked call) call {
	if i := len(r.step.calls); i < r.repeats.own {
		c := r.repeats.calls[i]
		if c.slot == asked.slot && c.adjoint == asked.adjoint && c.gamma == asked.gamma && slices.Equal(c.given, asked.given) {
			r.step.calls = r.repeats.calls[: i+1 : i+1]
			return c
		}
	}
	r.refuse(branches)
	return call{point: asked.given, value: asked.given}
}

// answer gives a call of an operator the pair that fits it among the recent ones, or else a new
// one. A term gives the same answer twice, and a proof would otherwise have to derive that it does.
func (r *recorder) answer(c call) call {
	if r.repeats != nil {
		return r.repeated(c)
	}
	c.given = slices.Clone(c.given)
	i := slices.IndexFunc(r.recent, func(known call) bool {
		return known.slot == c.slot && (c.gamma == 0 && c.given.Near(known.point) || c.gamma != 0 && c.given.Near(known.point.Plus(c.gamma, known.value)))
	})
	switch {
	case i >= 0:
		c.point, c.value, c.level = r.recent[i].point, r.recent[i].value, r.recent[i].level
	case c.gamma == 0:
		c.point, c.value = c.given, r.fresh(r.pattern.Domain(c.slot)).Times(r.gain(c.slot, c.given))
	default:
		c.point = r.fresh(r.pattern.Domain(c.slot))
		c.value = c.given.Minus(c.point).Times(1 / c.gamma)
	}
	if i < 0 && r.script == nil && !r.vanishes(c.slot) {
		c.level = r.scale * r.scale * r.random.NormFloat64()
	}
	r.recent, r.step.calls = append(r.recent, c), append(r.step.calls, c)
	return c
}

// gain is the size of a term's value at x, in free vectors. With it the coefficients of a run, and
// so what counts as rounding among them, do not depend on the moduli.
func (r *recorder) gain(slot pattern.Slot, x vector) float64 {
	size := r.pattern.Terms[slot].Lipschitz
	if r.script != nil && slot >= pattern.Map {
		size *= x.Size()
	}
	return math.Exp2(math.Round(math.Log2(size)))
}

func (r *recorder) vanishes(slot pattern.Slot) bool {
	return r.vanishing || r.pattern.Terms[slot].Kind == pattern.Cone
}

func (r *recorder) apply(slot pattern.Slot, dst, z vector) {
	r.Lock()
	defer r.Unlock()
	if r.exhausted() {
		numeric.FillNaN(dst)
		return
	}
	copy(dst, r.answer(call{slot: slot, given: z}).value)
}

func (r *recorder) resolve(slot pattern.Slot, dst vector, gamma float64, u vector) {
	r.Lock()
	defer r.Unlock()
	if r.exhausted() || !(gamma > 0) {
		numeric.FillNaN(dst)
		return
	}
	copy(dst, r.answer(call{slot: slot, given: u, gamma: gamma}).point)
}

// level returns the value of a term's function.
func (r *recorder) level(slot pattern.Slot, z vector) float64 {
	r.Lock()
	defer r.Unlock()
	if r.exhausted() {
		return nan
	}
	var c call
	if r.pattern.Terms[slot].SingleValued() {
		c = r.answer(call{slot: slot, given: z})
	} else if i := slices.IndexFunc(r.recent, func(c call) bool { return c.slot == slot && c.point.Near(z) }); i >= 0 {
		c = r.recent[i]
	} else {
		r.refuse(Unfit(fmt.Sprintf("it takes a value of %s at a point that may be outside its domain", slot.FunctionName())))
		return 0
	}
	if r.script == nil || r.pattern.Terms[slot].Kind == pattern.Cone {
		return c.level
	}
	return r.read(reading{kind: level, slot: slot, left: c.point})
}
