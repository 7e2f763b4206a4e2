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
type halpern struct {
	run             *run
	origin          vector // a
	cycleStart      vector
	length          int // j
	first, previous float64
	// lastNext is where the plain step would start, if averaged says that the point is elsewhere.
	// Rounding can put an average of feasible points outside.
	lastNext vector
	averaged bool
}

func newHalpern(r *run) *halpern {
	return &halpern{run: r, origin: space.Clone(r.space, r.anchor), cycleStart: space.Clone(r.space, r.anchor), lastNext: r.space.New()}
}

func (h *halpern) judge(seen *reading) (Status, bool) { return h.run.stopWhenMet(seen) }

func (h *halpern) proceed() error {
	now := &h.run.current
	h.averaged = false
	if h.length++; h.length == 1 {
		h.first, h.previous = now.Regularized, now.Regularized
	}
	rising := now.Regularized > h.previous
	h.previous = now.Regularized
	if now.Regularized <= halpernSufficient*h.first ||
		now.Regularized <= halpernNecessary*h.first && rising ||
		float64(h.length) >= halpernLongest*float64(h.run.steps) {
		return h.restart()
	}

	weight := float64(h.length) / float64(h.length+1)
	z := h.run.pool.move()
	if h.run.setting.Sigma == 0 { // an exact resolvent, whose reflection is nonexpansive
		h.run.space.Combine(z, 2*weight, now.Next, -weight, now.Point)
		h.run.space.Combine(z, 1, z, 1-weight, h.origin)
	} else {
		h.run.space.Copy(h.lastNext, now.Next)
		h.run.space.Combine(z, weight, now.Next, 1-weight, h.origin)
		h.averaged = true
	}
	h.run.breakChain()
	return nil
}

func (h *halpern) retreat() bool {
	if !h.averaged {
		return false
	}
	h.averaged = false
	h.run.restartAt(h.lastNext)
	return true
}

func (h *halpern) restart() error {
	h.run.cycle++
	h.length = 0
	h.run.continueAtNext()
	h.run.breakChain()
	_, err := h.run.retune(h.cycleStart)
	h.run.space.Copy(h.origin, h.run.pool.vectors[h.run.pool.point])
	return err
}
