package verify

import (
	"context"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

// A recipe decides a problem, and what is done with it.
type recipe struct {
	shape     draw.Shape
	corner    draw.Corner
	condition condition
	dim       int
	tape      draw.Tape
	// turn varies the runs from one problem to the next.
	turn int
	// only limits a trial to the plain schedule and this one, unless it is empty.
	only framework.Schedule
}

func (r *recipe) large() bool { return r.condition.large() && r.dim > largestDimension }

func (r *recipe) drawer(source draw.Source) draw.Drawer {
	return draw.Drawer{
		Source: source, Corner: r.corner,
		Single: r.condition == inFloat32, Centered: r.condition == fromZero, Large: r.large(), Slow: r.condition == inLongRun,
	}
}

// An experiment is a trial, whatever its vector type.
type experiment interface {
	conduct(ctx context.Context) (accepted bool, err error)
	stepsAboveFloor(ctx context.Context) int
	needsItsScale(ctx context.Context, schedule framework.Schedule) bool
}

// experiment draws the recipe's problem. The source must play its tape, or record it.
func (k *kit) experiment(r *recipe, source draw.Source) experiment {
	switch r.shape.Form {
	case draw.Composite:
		return newTrial(k, r, source, draw.Drawer.Composite)
	case draw.Constrained:
		t := newTrial(k, r, source, draw.Drawer.Constrained)
		if p, ok := t.planted.Problem.(operator.Constrained[[]float64, []float64, []float64]); ok && k.isADMM() {
			t.more = func() extension[draw.Triple] { return &admm[[]float64, []float64, []float64]{p: p, theta: 1} }
		}
		return t
	default:
		return newTrial(k, r, source, draw.Drawer.Inclusion)
	}
}

// try draws a problem and puts it on trial.
func (k *kit) try(ctx context.Context, r *recipe, source draw.Source) (accepted bool, err error) {
	if ctx.Err() != nil {
		return false, interruption(ctx)
	}
	k.schedule, k.record = "", framework.Record{}
	defer k.catch()
	return k.experiment(r, source).conduct(ctx)
}

// interruption returns nil unless the context is done.
func interruption(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return fmt.Errorf("verify: %w", context.Cause(ctx))
}
