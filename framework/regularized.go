package framework

import "github.com/nehpe/nehpe/space"

// solvesRegularized is step 2 of Framework 2.
func (r *run) solvesRegularized(seen *reading) bool {
	return seen.regularized <= r.tolerance/2 && seen.Epsilon <= r.epsilonTolerance
}

// pinnedByRegularizer reports whether μ is so large that the step was lost in
// rounding, which only a smaller μ cures. A backtracking instance starts so,
// since its λ is far below its steps.
func (r *run) pinnedByRegularizer() bool {
	return !r.current.Verified && r.current.Lambda*r.mu > 1
}

// static is Framework 2. Only a goal that is not reached gives it a second
// cycle, with the tightened tolerance.
type static struct {
	run       *run
	cycleOver bool
}

func (s *static) judge(seen *reading) (Status, bool) {
	s.cycleOver = s.run.solvesRegularized(seen)
	switch {
	case !s.cycleOver:
		return "", false
	case s.run.meets(seen):
		return Solved, true
	case seen.Rounding > s.run.tolerance:
		return Stalled, true
	case s.run.withinTolerances(seen): // but for the slack of the proof, which further steps leave room for
		s.cycleOver = false
		return "", false
	default:
		return BoundTooSmall, true
	}
}

func (s *static) proceed() error {
	if !s.cycleOver {
		s.run.continueAtNext()
		return nil
	}
	s.cycleOver = false
	s.run.cycle++
	s.run.mu = s.run.tolerance / s.run.settings.Bound
	s.run.restartAt(s.run.anchor)
	return nil
}

// dynamic is Framework 3.
type dynamic struct {
	run       *run
	cycleOver bool
}

func (d *dynamic) judge(seen *reading) (Status, bool) {
	solved, pinned := d.run.solvesRegularized(seen), d.run.pinnedByRegularizer()
	d.cycleOver = solved || pinned
	switch {
	case solved && d.run.meets(seen): // step 2
		return Solved, true
	case solved && seen.Residual <= seen.Rounding && d.run.current.Lambda*d.run.mu <= 1:
		return Stalled, true
	default:
		return "", d.cycleOver
	}
}

func (d *dynamic) proceed() error {
	if !d.cycleOver {
		d.run.continueAtNext()
		return nil
	}
	d.cycleOver = false
	d.run.cycle++
	d.run.mu /= 2 // 𝒟 ← 2𝒟
	d.run.restartAt(d.run.anchor)
	return nil
}

// warm is Framework 3 without the return to z₀, and with cycles that are solved
// only as accurately as their μ deserves.
type warm struct {
	run        *run
	cycleOver  bool
	cycleStart vector
	retuneAt   int // for an instance that sets its own pace
}

func newWarm(r *run) *warm {
	return &warm{run: r, cycleStart: space.Clone(r.space, r.anchor), retuneAt: r.setting.RetuneEvery}
}

func (w *warm) judge(seen *reading) (Status, bool) {
	w.cycleOver = seen.regularized <= max(w.run.tolerance/2, seen.Residual/4) || w.run.pinnedByRegularizer()
	return w.run.stopWhenMet(seen)
}

func (w *warm) proceed() error {
	w.run.continueAtNext()
	retune := w.cycleOver
	if w.run.setting.RetuneEvery > 0 {
		retune = w.run.steps >= w.retuneAt
	}
	if !w.cycleOver && !retune {
		return nil
	}
	if w.run.cycle++; w.cycleOver {
		// The bound 1/λₖ skips the useless cycles of an instance whose steps are far above its λ.
		w.run.mu, w.cycleOver = min(w.run.mu/2, 1/w.run.current.Lambda), false
	}
	if w.run.breakChain(); !retune {
		return nil
	}
	w.retuneAt = w.run.nextRetune()
	_, err := w.run.retune(w.cycleStart)
	return err
}
