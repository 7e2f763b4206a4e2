package framework

import "github.com/nehpe/nehpe/space"

// A cycle restarts when the residual has fallen to halpernSufficient of its
// first; or to halpernNecessary, and is rising; or when the cycle has taken
// halpernLongest of all the steps.
const (
	halpernSufficient = 0.2
	halpernNecessary  = 0.8
	halpernLongest    = 0.3
)

// halpern starts step j+1 of a cycle at (a + j·R(z))/(j + 1), where a is the
// cycle's first point and R is the step, or its reflection 2·step − I.
type halpern[V any] struct {
	plain[V]
	origin          V // a
	cycleStart      V
	length          int // j
	first, previous float64
}

func newHalpern[V any](r *run[V]) *halpern[V] {
	return &halpern[V]{plain: plain[V]{r}, origin: space.Clone(r.space, r.anchor), cycleStart: space.Clone(r.space, r.anchor)}
}

func (h *halpern[V]) proceed() error {
	now := &h.current
	if h.length++; h.length == 1 {
		h.first, h.previous = now.Regularized, now.Regularized
	}
	rising := now.Regularized > h.previous
	h.previous = now.Regularized
	if now.Regularized <= halpernSufficient*h.first ||
		now.Regularized <= halpernNecessary*h.first && rising ||
		float64(h.length) >= halpernLongest*float64(h.steps) {
		return h.restart()
	}

	weight := float64(h.length) / float64(h.length+1)
	z := h.pool.move()
	if h.setting.Sigma == 0 { // an exact resolvent, whose reflection is nonexpansive
		h.space.Combine(z, 2*weight, now.Next, -weight, now.Point)
		h.space.Combine(z, 1, z, 1-weight, h.origin)
	} else {
		h.space.Combine(z, weight, now.Next, 1-weight, h.origin)
	}
	h.breakChain()
	return nil
}

func (h *halpern[V]) restart() error {
	h.cycle++
	h.length = 0
	h.continueAtNext()
	h.breakChain()
	_, err := h.retune(h.cycleStart)
	h.space.Copy(h.origin, h.pool.vectors[h.pool.point])
	return err
}
