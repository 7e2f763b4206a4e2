package framework

import (
	"math/bits"

	"github.com/nehpe/nehpe/space"
)

// poolSize has room for the three points of two steps.
const poolSize = 6

// A slot is the index of a vector in a pool.
type slot uint8

// A pool rotates the vectors of the current step and of the best one, so that
// neither advancing nor remembering a step copies anything.
type pool struct {
	vectors            [poolSize]vector
	point, trial, next slot
	held               uint8 // a bit for each slot of the best step
}

func newPool(s space.Space[vector]) pool {
	var p pool
	for i := range p.vectors {
		p.vectors[i] = s.New()
	}
	return p
}

// free returns the first slot that is neither held nor among the bits of busy.
func (p *pool) free(busy uint8) slot { return slot(bits.TrailingZeros8(^(busy | p.held))) }

// prepare finds room for the two points of the next step.
func (p *pool) prepare() {
	p.trial = p.free(1 << p.point)
	p.next = p.free(1<<p.point | 1<<p.trial)
}

// move gives the point a new vector to be written, and leaves the last step's
// point and next readable.
func (p *pool) move() vector {
	p.point = p.free(1<<p.point | 1<<p.next)
	return p.vectors[p.point]
}

// hold keeps the vectors of the current step from reuse, and frees those held before.
func (p *pool) hold() { p.held = 1<<p.point | 1<<p.trial | 1<<p.next }
