package tape

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/verify/internal/pattern"
)

// An Extent is how many steps are recorded, and how many earlier ones a window has.
type Extent struct{ Steps, Depth int }

// Extents are tried in turn. The last is for a memory that takes some steps to fill.
var Extents = []Extent{{2, 0}, {3, 1}, {4, 2}, {6, 2}}

// ErrShallow says that a step uses more of the earlier ones than its window has.
var ErrShallow = errors.New("its step rests on more than the two steps before it")

// A Case is a class of problems, with a μ.
type Case struct {
	pattern.Pattern
	Mu float64
	// Vanishing limits it to the steps at which the values of functions that they read are all 0.
	Vanishing bool
}

// A Promise is what an instance declares.
type Promise struct {
	Sigma, Tau, Lambda float64
	// Subgradient says that r̃ is an ε-subgradient.
	Subgradient bool
	// Retunes says that it can change its parameters. A recording is of the first.
	Retunes bool
}

// PromiseOf reads a setting.
func PromiseOf(s framework.Setting[boxed.Vector]) Promise {
	return Promise{s.Sigma, s.Tau, s.Lambda, s.Subgradient, s.Retune != nil}
}

// A Recording is the step of a method in one case.
type Recording struct {
	Case
	Promise
	// BranchesOnZero says that the recording leaves out the Vanishing case.
	BranchesOnZero bool
	// Windows are those of the first steps of a cycle. The last serves the later steps too, if
	// [Recording.Check] passes.
	Windows []*Window
	// Settles says that the last window but one is a special case of the last.
	Settles bool
	// Geometry is the window of a step between three free points.
	Geometry *Window

	method instances.Method
	extent Extent
	// doubt stands in the way of a proof, but not of a refutation.
	doubt error
}

// Record returns the steps of a method, in windows. The error is an
// [Unfit], a [Fault], [ErrShallow], or wraps [ErrRefused]. With it comes the Promise, if there is one.
func Record(method instances.Method, c Case, extent Extent) (*Recording, error) {
	r := &Recording{Case: c, method: method, extent: extent}
	s, err := newSession(method, c, medium{dim: mostFree})
	if s != nil {
		r.Promise = PromiseOf(s.setting)
	}
	if err != nil {
		return r, err
	}
	return r, r.record(s)
}

func (r *Recording) record(s *session) (err error) {
	c, depth := r.Case, r.extent.Depth
	s.random = rand.New(rand.NewPCG(0, 1)) // so that one step has one fit, whatever its problem
	f := &fitter{session: s, mu: c.Mu, first: distribution{center: 1, spread: 2}.sample(s.random)}
	s.script.sample = f.first
	if f.first.steps, err = s.play(r.extent.Steps, c.Mu); err != nil {
		return err
	}
	var lifters []*lifter
	for k := range f.first.steps {
		lifters = append(lifters, lift(f.first.steps[max(k-depth, 0):k+1], c))
	}
	// A step with no memory needs no earlier one, and gains nothing from it.
	if depth == 0 && (r.Tau > 0 || !lifters[0].sameVectors(lifters[1].Window)) {
		return ErrShallow
	}
	if err := f.fit(); err != nil {
		return err
	}
	if f.branchesOnZero && depth > 0 {
		return Unfit("it has memory, and branches on whether the values of a function are 0")
	}
	r.BranchesOnZero, r.doubt = f.branchesOnZero, f.checkUse()
	for _, l := range lifters {
		if !l.complete(f) {
			return ErrShallow
		}
		r.Windows = append(r.Windows, l.Window)
	}
	if depth == 0 && r.Windows[0].same(r.Windows[1]) {
		r.Windows = r.Windows[:1]
	} else if depth > 0 {
		r.Settles = lifters[len(lifters)-1].generalizes(lifters[len(lifters)-2])
	}
	standIn, err := s.standIn()
	if err != nil {
		return err
	}
	r.Geometry = lift([]*step{standIn}, Case{Pattern: c.Pattern}).Window
	return nil
}

// Covers reports whether the other is the same step, on problems that are among those of r.
func (r *Recording) Covers(other *Recording) bool {
	return r.Includes(other.Pattern) && r.Mu == other.Mu && r.Vanishing == other.Vanishing && r.Promise == other.Promise &&
		r.Geometry.sameVectors(other.Geometry) && slices.EqualFunc(r.Windows, other.Windows, (*Window).same)
}
