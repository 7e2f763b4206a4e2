package framework

import (
	"errors"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space/bregman"
)

// ErrRetune is returned by Step to ask the engine to call the setting's Retune and
// try the step again from the same point, as a new cycle. It lets a method
// backtrack on a parameter that is part of its geometry.
var ErrRetune = errors.New("the instance asks to be retuned, but its Retune changes nothing or never settles")

// An Instance is step (1) of Framework 1 and nothing else. It may hold scratch
// space, so it serves one run at a time.
type Instance[V any] interface {
	// Setting returns what the method promises.
	Setting() Setting[V]
	// Step proposes a step that satisfies (16) and (17). It must write both
	// vectors of out, and none of in.
	Step(out *Step[V], in *State[V]) error
}

// NewInstance returns the instance that has this setting, and takes its steps by a function.
func NewInstance[V any](setting Setting[V], step func(out *Step[V], in *State[V]) error) Instance[V] {
	return &function[V]{setting, step}
}

type function[V any] struct {
	setting Setting[V]
	step    func(out *Step[V], in *State[V]) error
}

func (f *function[V]) Setting() Setting[V] { return f.setting }

func (f *function[V]) Step(out *Step[V], in *State[V]) error {
	if f.step == nil {
		return errors.New("the instance has no function for its step")
	}
	return f.step(out, in)
}

// A Setting is the problem of an instance and the constants of its analysis.
type Setting[V any] struct {
	// Operator is T.
	Operator operator.Operator[V]
	// Geometry is w, with its seminorm and the set Z.
	Geometry bregman.Geometry[V]
	// Sigma is σ, in [0, 1). With σ = 0 and no η the step is an exact resolvent.
	Sigma float64
	// Tau is τ, in (0, 1), for a method with a summable error. It is 0 for one
	// whose η is always 0.
	Tau float64
	// Lambda is λ > 0, a lower bound on every λₖ, up to rounding.
	Lambda float64
	// Regularizes says that Step takes μ > 0, and then satisfies (31).
	Regularizes bool
	// Subgradient says that T is ∂f, and that r̃ is an ε-subgradient of f at z̃, which is more
	// than (16). It brings the [Accelerated] schedule.
	Subgradient bool
	// LargeStep is the θ > 0 of a method whose steps have λₖ‖z̃ₖ − zₖ₋₁‖ ≥ θ, or 0. A step is
	// exempt if rounding would blur a longer one. +Inf stands for θ = √σ/(8L), with L whatever
	// Lipschitz constant the Jacobian of T has where the step searches. The conformance kit checks it.
	LargeStep float64
	// MatrixFree says that Step evaluates the affine terms of T, and does not resolve them. The
	// engine's own checks then form and factor no matrix either.
	MatrixFree bool

	// Strong is the S of (14), for a method that solves 0 ∈ S(z) + T(z), and
	// StrongModulus is its μ of (15). Both are zero for 0 ∈ T(z).
	Strong        operator.Operator[V]
	StrongModulus float64

	// Retune, if not nil, is called between cycles of the warm, Halpern, Anderson
	// and accelerated schedules, with the point that the last cycle started from and
	// the one that the next will start from; after [ErrRetune] the two are equal.
	// It reports whether it changed the setting, as the remark after (37) allows,
	// and may then also change to. The engine reads the Setting again; the old
	// Operator must stay usable.
	Retune func(from, to V) (changed bool, err error)
	// RetuneEvery, if not 0, is the number of steps between calls of Retune under the warm
	// and Anderson schedules; the gaps widen to a twentieth of the run so far. Otherwise the
	// calls come when μ halves, or under Anderson at steps 16, 32, 64 and so on.
	RetuneEvery int
	// Reset, if not nil, undoes what Retune changed. The engine calls it before a
	// run, and then reads the Setting.
	Reset func()
}

// A State is what a step starts from.
type State[V any] struct {
	Point  V       // zₖ₋₁
	Anchor V       // z₀
	Mu     float64 // μ of (31), or 0
	Eta    float64 // ηₖ₋₁; 0 at the first step of a cycle
	// K counts the steps of the cycle from 1. Whatever moves the point or
	// changes μ starts a new cycle, so for K > 1, Point is the last step's Next,
	// and what the instance remembers of that step still holds.
	K int
	// Step counts the steps of the run from 1. At 1, an instance forgets any
	// earlier run.
	Step int
	// Accepts is the engine's own test of (17), for line searches and inner
	// solvers to stop on.
	Accepts func(candidate *Step[V]) bool
}

// A Step is the proposal of an instance. The engine owns Trial and Next, whose
// contents on entry are arbitrary; Lambda starts as the Setting's, and the
// other fields as zero.
type Step[V any] struct {
	Trial   V       // z̃ₖ
	Next    V       // zₖ
	Lambda  float64 // λₖ
	Epsilon float64 // εₖ
	Eta     float64 // ηₖ
	// InitialEta is η₀. Only the first step of a cycle may state it.
	InitialEta float64

	// Scale is for an inner solver whose error the engine cannot see; most methods
	// leave it 0. The points are taken to have the rounding of a vector of this
	// size, in the units of the geometry's Size. Too large a Scale leaves steps
	// unverified and the run stalled, and cannot make it solved.
	Scale float64
	// Hint helps to prove (16). The engine adds zₖ₋₁ and zₖ to its Points.
	Hint enlargement.Hint[V]
}
