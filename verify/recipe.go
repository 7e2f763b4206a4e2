package verify

import (
	"context"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/verify/internal/draw"
	"github.com/nehpe/nehpe/verify/internal/pattern"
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

// A planted is a problem that was drawn around its solution.
type planted struct {
	boxedCase
	// Miss is the distance to the solution in the primal part. It is nil unless the problem is tame.
	Miss        func(z vector) float64
	instantiate func(instances.Method) (framework.Instance[vector], error)
	// lemmas returns the checks of DR-ADMM. It is nil unless the problem is constrained.
	lemmas func() extension
}

func plant(d draw.Drawer, shape draw.Shape, dim int) planted {
	switch shape.Form {
	case draw.Composite:
		return boxPlanted(d.Composite(shape, dim))
	case draw.Constrained:
		drawn := d.Constrained(shape, dim)
		p, constrained := boxPlanted(drawn), drawn.Problem.(operator.Constrained[[]float64, []float64, []float64])
		p.lemmas = func() extension { return newADMM(constrained, 1) }
		return p
	default:
		return boxPlanted(d.Inclusion(shape, dim))
	}
}

func boxPlanted[Z any](drawn draw.Planted[Z]) planted {
	p := planted{boxedCase: boxCase(Case[Z]{drawn.Problem, drawn.Start, drawn.Solution, drawn.Description})}
	if drawn.Miss != nil {
		p.Miss = func(z vector) float64 { return drawn.Miss(boxed.Open[Z](z)) }
	}
	p.instantiate = pattern.Box(drawn.Problem).Instantiate
	return p
}

// newTrial draws the recipe's problem. The source must play its tape, or record it.
func (k *kit) newTrial(r *recipe, source draw.Source) *trial {
	return &trial{kit: k, recipe: *r, planted: plant(r.drawer(source), r.shape, r.dim)}
}

// try draws a problem and puts it on trial.
func (k *kit) try(ctx context.Context, r *recipe, source draw.Source) (accepted bool, err error) {
	if ctx.Err() != nil {
		return false, interruption(ctx)
	}
	k.schedule, k.record = "", framework.Record{}
	defer k.catch()
	return k.newTrial(r, source).conduct(ctx)
}

// interruption returns nil unless the context is done.
func interruption(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return fmt.Errorf("verify: %w", context.Cause(ctx))
}
