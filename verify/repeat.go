package verify

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
)

// repeatedAt is the number of steps of a run that are repeated.
const repeatedAt = 12

// A mark is what a repeated run must reproduce of a step.
type mark struct {
	Record      framework.Record
	Trial, Next []float64
}

func (t *trial) mark(now *iteration) mark {
	m := mark{now.Record, coordinates.Of(t.known.space, now.Trial), coordinates.Of(t.known.space, now.Next)}
	m.Record.Inclusion = enlargement.Undecided // as it is without an audit
	return m
}

func (m mark) equal(other mark) bool {
	return m.Record == other.Record && slices.Equal(m.Trial, other.Trial) && slices.Equal(m.Next, other.Next)
}

func (m mark) diff(got mark) string {
	switch {
	case !slices.Equal(m.Trial, got.Trial):
		return "z̃: " + diff(m.Trial, got.Trial)
	case !slices.Equal(m.Next, got.Next):
		return "z₊: " + diff(m.Next, got.Next)
	}
	return cmp.Diff(m.Record, got.Record)
}

// diff compares two vectors: long ones only for a few coordinates, from the first
// that differs.
func diff(want, got []float64) string {
	const most = 12
	n := min(len(want), len(got))
	if n <= most {
		return cmp.Diff(want, got)
	}
	from := 0
	for from < n-most && want[from] == got[from] {
		from++
	}
	return fmt.Sprintf("coordinates %d to %d of %d\n%s", from, from+most-1, n, cmp.Diff(want[from:from+most], got[from:from+most]))
}

// repeat runs a new instance, and then the used one, without an audit.
func (t *trial) repeat(ctx context.Context, used *tapped, settings framework.Settings, trace []mark) error {
	fresh, err := t.build()
	if err != nil {
		return err
	}
	settings.MaxSteps = len(trace)
	for i, instance := range []*tapped{fresh, used} {
		for now, err := range framework.Steps(ctx, instance, t.planted.Start, settings) {
			if now == nil || ctx.Err() != nil {
				return err
			}
			if want, got := trace[min(now.Step, len(trace))-1], t.mark(now); !want.equal(got) {
				t.kit.record = now.Record
				who := [...]string{"a new instance", "the instance that had run before"}[i]
				t.kit.fail(ruleDeterministic, "%s took another step", who).Diff = want.diff(got)
				return nil
			}
		}
		t.kit.pass(ruleDeterministic, 0)
	}
	return nil
}
