package verify_test

import (
	"testing"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/space"
)

// An inertial is Tseng's method, which asks to be retuned before the steps that
// are due, and then adds momentum to the point.
type inertial struct {
	framework.Instance[box]
	space    space.Space[box]
	momentum float64
	due      func(step int) bool

	previous box // where the last step began
	moved    int // the last step before which the point moved
	asked    bool
}

func withMomentum(momentum float64, due func(step int) bool) instances.Method {
	return onInclusion(func(p inclusion) (framework.Instance[box], error) {
		right, err := newTseng(p)
		if err != nil {
			return nil, err
		}
		s := p.Forward.Space
		return &inertial{Instance: right, space: s, momentum: momentum, due: due, previous: s.New()}, nil
	})
}

func (m *inertial) Setting() setting {
	s := m.Instance.Setting()
	s.Regularizes = false
	s.Retune = func(from, to box) (changed bool, err error) {
		if changed, m.asked = m.asked, false; changed {
			m.space.Combine(to, 1+m.momentum, to, -m.momentum, m.previous)
			m.space.Copy(m.previous, from)
		}
		return changed, nil
	}
	return s
}

func (m *inertial) Step(out *step, in *state) error {
	if in.Step == 1 {
		m.moved = 1
	}
	if m.moved != in.Step && m.due(in.Step) {
		m.moved, m.asked = in.Step, true
		return framework.ErrRetune
	}
	if in.Step == 1 || m.moved != in.Step {
		m.space.Copy(m.previous, in.Point)
	}
	return m.Instance.Step(out, in)
}

func TestARetuneThatKeepsMovingThePointIsRejected(t *testing.T) {
	always := func(int) bool { return true }
	for name, method := range map[string]instances.Method{
		"momentum of 1, which diverges":    withMomentum(1, always),
		"small momentum, which converges":  withMomentum(0.01, always),
		"small momentum at every 50 steps": withMomentum(0.01, func(step int) bool { return step%50 == 0 }),
	} {
		t.Run(name, func(t *testing.T) { requireRejection(t, method, "retune", "") })
	}
}

func TestARetuneThatStopsMovingThePointPasses(t *testing.T) {
	for name, due := range map[string]func(step int) bool{
		"in the first 1000 steps": func(step int) bool { return step <= 1000 },
		"30 times, far apart":     func(step int) bool { return step%100 == 0 && step <= 3000 },
	} {
		t.Run(name, func(t *testing.T) { requirePass(t, withMomentum(0.1, due), "retune") })
	}
}
