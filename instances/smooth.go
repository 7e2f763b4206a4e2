package instances

import (
	"math"

	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// A smoothTerm is a term C that a step evaluates at z₋ alone, and pays for with
// an ε such that C(z₋) ∈ C^[ε](z̃).
type smoothTerm[V any] struct {
	c     operator.Operator[V]
	bound func(point, trial V) float64 // the ε that the moduli give, or nil
	// measured says that C is a gradient, whose ε is found by evaluating it at z̃.
	measured bool

	atPoint, atTrial V
	step, change     V
	// valueAtPoint and valueAtTrial are f(z₋) and f(z̃), or NaN if not computed.
	valueAtPoint, valueAtTrial float64
	noise                      float64 // of a difference of values, as last seen
}

func newSmoothTerm[V any](c operator.Operator[V], bound func(point, trial V) float64) *smoothTerm[V] {
	s := c.Space
	return &smoothTerm[V]{c: c, bound: bound, atPoint: s.New(), atTrial: s.New(), step: s.New(), change: s.New()}
}

// cocoerciveError returns ε = L‖z̃ − z₋‖²/4 as a function, or nil if c's L, smooth,
// is +Inf.
func cocoerciveError[V any](c operator.Operator[V], smooth float64) func(point, trial V) float64 {
	if math.IsInf(smooth, 1) {
		return nil
	}
	triangle := fused.For[V](c.Space)
	return func(point, trial V) float64 { return smooth / 4 * fused.SquaredDistance(triangle, point, trial) }
}

// start sets atPoint = C(z₋). atLastTrial says that z₋ is the last step's z̃.
func (t *smoothTerm[V]) start(point V, atLastTrial bool) {
	if atLastTrial && t.measured {
		t.atPoint, t.atTrial, t.valueAtPoint = t.atTrial, t.atPoint, t.valueAtTrial
		return
	}
	t.c.Apply(t.atPoint, point)
	t.valueAtPoint, t.noise = math.NaN(), 0
}

func (t *smoothTerm[V]) epsilon(point, trial V) float64 {
	if !t.measured {
		return t.bound(point, trial)
	}
	epsilon := t.gap(point, trial)
	if t.bound != nil {
		epsilon = min(epsilon, t.bound(point, trial))
	}
	return epsilon
}

// gap bounds f(z̃) − f(z₋) − ⟨∇f(z₋), z̃ − z₋⟩. Near a solution that cancels to
// noise, and its upper bound ⟨∇f(z̃) − ∇f(z₋), z̃ − z₋⟩ takes its place.
func (t *smoothTerm[V]) gap(point, trial V) float64 {
	s, f := t.c.Space, t.c.Function
	t.c.Apply(t.atTrial, trial)
	t.valueAtTrial = math.NaN()
	s.Combine(t.step, 1, trial, -1, point)
	s.Combine(t.change, 1, t.atTrial, -1, t.atPoint)
	upper := max(s.Dot(t.change, t.step), 0)
	if t.c.Linear != nil || f.Quadratic != nil {
		return upper / 2 // exact
	}
	if !(upper > clearOfRounding*t.noise) {
		return upper
	}
	if math.IsNaN(t.valueAtPoint) {
		t.valueAtPoint = f.Value(point)
	}
	t.valueAtTrial = f.Value(trial)
	t.noise = 32 * s.Roundoff() * (math.Abs(t.valueAtPoint) + space.Norm(s, t.atPoint)*space.Norm(s, point))
	gap := t.valueAtTrial - t.valueAtPoint - s.Dot(t.atPoint, t.step)
	if gap > t.noise && gap+t.noise < upper {
		return gap + t.noise
	}
	return upper
}
