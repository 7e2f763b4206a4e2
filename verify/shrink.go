package verify

import (
	"context"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/verify/internal/draw"
)

// The effort spent on shrinking: draws in each smaller dimension, and attempts
// to simplify the numbers.
const (
	drawsPerDimension = 6
	simplifications   = 60
)

// shrink replaces the kit's failure by one of the same rule on the smallest
// problem that it can find: first by dimension, then by the choices that made
// its numbers.
func (k *kit) shrink(ctx context.Context, r recipe) error {
	if !k.failed() {
		return nil
	}
	var interrupted error
	adoptIfItBreaks := func(candidate *recipe, source draw.Source) {
		again := &kit{method: k.method, served: make(map[framework.Schedule]bool), only: k.report.Failure.Schedule}
		if _, err := again.try(ctx, *candidate, source); ctx.Err() != nil {
			interrupted = err
		}
		if again.failed() && again.report.Failure.Rule == k.report.Failure.Rule {
			k.report.Failure, r = again.report.Failure, *candidate
		}
	}

	for dim := 1; dim < r.dim; dim++ {
		for i := 0; i < drawsPerDimension && dim < r.dim; i++ {
			smaller := recipe{shape: r.shape, corner: r.corner, dim: dim, turn: r.turn}
			adoptIfItBreaks(&smaller, smaller.tape.Record(k.random))
		}
	}

	attempts := simplifications
	for width := len(r.tape); width > 0; width /= 2 {
		for from := 0; from < len(r.tape) && attempts > 0; from += width {
			simpler := r
			simpler.tape = slices.Clone(r.tape)
			if span := simpler.tape[from:min(from+width, len(r.tape))]; slices.Max(span) > 0 {
				clear(span)
				attempts--
				adoptIfItBreaks(&simpler, simpler.tape.Play())
			}
		}
	}
	return interrupted
}
