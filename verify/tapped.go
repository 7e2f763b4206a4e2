package verify

import (
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
)

// A tapped is an instance that shows the kit what the engine's records leave out:
// the Scale of a step, and what Retune does to the point.
type tapped struct {
	framework.Instance[vector]

	step         int     // the last that was asked for
	scale        float64 // its Scale
	largestScale float64
	moves        moves

	// rescale, if not nil, replaces every Scale, in the engine's lent test too.
	rescale func(scale float64, in *framework.State[vector], lambda float64) float64
	// starved says that a search inside a step could not meet the lent test so.
	starved bool
}

func (t *tapped) Setting() framework.Setting[vector] {
	setting := t.Instance.Setting()
	if retune := setting.Retune; retune != nil {
		setting.Retune = func(from, to vector) (bool, error) {
			before := coordinates.Of(setting.Operator.Space, to)
			changed, err := retune(from, to)
			if !slices.Equal(before, coordinates.Of(setting.Operator.Space, to)) {
				t.moves = moves{t.moves.count + 1, t.step}
			}
			return changed, err
		}
	}
	return setting
}

func (t *tapped) Step(out *framework.Step[vector], in *framework.State[vector]) error {
	if t.step = in.Step; t.rescale != nil {
		in = t.rescaled(in)
	}
	err := t.Instance.Step(out, in)
	t.scale, t.largestScale = out.Scale, max(t.largestScale, out.Scale)
	if t.rescale != nil {
		out.Scale = t.rescale(out.Scale, in, out.Lambda)
	}
	return err
}

// rescaled returns in with a test that rescales first. The test relents in the
// end, since an inner solver may loop until it is met.
func (t *tapped) rescaled(in *framework.State[vector]) *framework.State[vector] {
	const patience = 1000
	state, withheld := *in, 0
	state.Accepts = func(candidate *framework.Step[vector]) bool {
		other := *candidate
		other.Scale = t.rescale(candidate.Scale, in, candidate.Lambda)
		if in.Accepts(&other) {
			return true
		}
		if in.Accepts(candidate) {
			withheld++
		}
		t.starved = t.starved || withheld > patience
		return withheld > patience
	}
	return &state
}
