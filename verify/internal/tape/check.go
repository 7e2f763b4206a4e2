package tape

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/verify/internal/gram"
)

const (
	// agreed is the share of the size of its terms by which a numeric run may miss a recording.
	agreed = 1e-11
	// A small difference has the rounding of the points, so this share of them counts to its size.
	rounded = 1e-3
)

// A Drift says that a later step is not the one that was recorded.
type Drift string

func (d Drift) Error() string { return string(d) }

// A trial is a numeric run with random answers: of one long cycle, and then some short ones.
type trial struct {
	medium
	steps int
}

// Any check runs ShortRun steps. LongestRun and LargestDimension say how far a thorough one goes.
const (
	ShortRun         = 32
	LongestRun       = 3000
	LargestDimension = 300
)

var (
	quickTrials    = []trial{{medium{1, 1e-30, 0}, ShortRun}, {medium{4, 1e30, 0x1p-24}, 6}}
	thoroughTrials = []trial{{medium{2, 1, 0}, LongestRun}, {medium{LargestDimension, 1, 0}, 6}}
)

// Check tests the recording on new instances, with random vectors in place of the free ones. Each
// step must have the relations and the formulas of its window, whatever the dimension, the scale,
// the step's number and the cycles before it. The error is an [Unfit], a [Fault] or a [Drift].
func (r *Recording) Check(thorough bool) error {
	if r.doubt != nil {
		return r.doubt
	}
	trials := quickTrials
	if thorough {
		trials = thoroughTrials
	}
	for _, t := range trials {
		if err := r.try(t); err != nil {
			return err
		}
	}
	return nil
}

func (r *Recording) try(t trial) error {
	differs := Unfit(fmt.Sprintf("a new instance takes another step: in dimension %d, at the scale %g and with the roundoff %.0e",
		t.dim, t.scale, max(t.roundoff, 0x1p-53)))
	s, err := newSession(r.method, r.Case, t.medium)
	switch {
	case errors.Is(err, ErrRefused): // a method may limit the dimensions that it takes
		return nil
	case err != nil:
		return err
	case PromiseOf(s.setting) != r.Promise:
		return differs
	}
	recorded := r.extent.Steps
	s.restart()
	switch k, err := r.cycle(s, t.steps, r.Mu); {
	case err != nil:
		return err
	case k > recorded:
		return Drift(fmt.Sprintf("step %d of a cycle is not the one that was recorded, so the proof covers only those before it", k))
	case k > 0:
		return differs
	}
	if r.Mu > 0 { // a schedule changes μ between cycles
		if _, err := s.advance(nil, 2*r.Mu); err != nil {
			return err
		}
	}
	for range 2 { // in a later cycle, and in a later run
		k, err := r.cycle(s, recorded, r.Mu)
		if err != nil {
			return err
		}
		if k > 0 {
			return Drift(fmt.Sprintf("step %d of a later cycle or run is not that of the first: it changes with time, or remembers across a restart", k))
		}
		s.restart()
	}
	return nil
}

// cycle returns the first step of a new cycle that does not fit its window, or 0.
func (r *Recording) cycle(s *session, count int, mu float64) (k int, err error) {
	var steps []*step
	var last *step
	for range count {
		if last, err = s.advance(last, mu); err != nil {
			return 0, err
		}
		steps = append(steps, last)
		w := r.Windows[min(last.k, len(r.Windows))-1]
		// A method may add a margin for rounding to what it states.
		if !w.fits(steps[len(steps)-1-w.Depth:], agreed+1e3*s.spaces[0].roundoff) {
			return last.k, nil
		}
	}
	return 0, nil
}

func (w *Window) fits(steps []*step, margin float64) bool {
	last := steps[len(steps)-1]
	free, related := w.relate(steps)
	return related && w.gives(w.Epsilon, last.scalars[epsilon], steps, free, margin) && w.gives(w.Eta, last.scalars[eta], steps, free, margin) &&
		w.gives(w.PreviousEta, last.previousEta+last.scalars[initialEta], steps, free, margin)
}

// relate reports whether the steps make the window's calls and have its relations, and returns
// what they have in place of its free vectors.
func (w *Window) relate(steps []*step) (free []vector, related bool) {
	if steps[len(steps)-1].lambda != w.Lambda || !slices.EqualFunc(steps, w.calls, func(s *step, made []mapping) bool { return slices.Equal(s.mappings(), made) }) {
		return nil, false
	}
	entries, free := make([]vector, 0, len(w.entries)), make([]vector, len(w.basis))
	list(steps, w.Case, func(_ entry, v vector) { entries = append(entries, v) })
	sizes := make([]float64, len(free))
	for i, at := range w.basis {
		free[i], sizes[i] = entries[at], entries[at].Size()
	}
	var miss vector
	floor := rounded * slices.Max(sizes)
	for i, weights := range w.entries {
		miss = append(miss[:0], entries[i]...)
		size := floor
		for j, weight := range weights {
			if weight != 0 && len(free[j]) == len(miss) {
				kernel.Combine(miss, 1, miss, -weight, free[j])
				size += math.Abs(weight) * sizes[j]
			}
		}
		if !(miss.Size() <= agreed*size) {
			return nil, false
		}
	}
	return free, true
}

// gives reports whether a formula has the stated value.
func (w *Window) gives(f Formula, stated float64, steps []*step, free []vector, margin float64) bool {
	bound := func(v gram.Vector) float64 {
		sum := rounded * kernel.Norm(free[0])
		for i, weight := range v {
			sum += math.Abs(weight) * kernel.Norm(free[i])
		}
		return sum
	}
	var size float64
	value := maxMin(f.Terms, func(i int) (sum float64) {
		for _, p := range f.Pieces[i].Products {
			left, right := gram.Combination(p.Left, free), gram.Combination(p.Right, free)
			for j, c := range left {
				sum += p.Weight * c * right.At(j)
			}
			size += math.Abs(p.Weight) * bound(p.Left) * bound(p.Right)
		}
		for j, weight := range f.Pieces[i].Numbers {
			term := weight * w.numbers[j](steps, free)
			sum, size = sum+term, size+math.Abs(term)
		}
		return sum
	})
	return math.Abs(value-stated) <= margin*size
}
