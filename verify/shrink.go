package verify

import (
	"cmp"
	"context"
	"slices"

	"github.com/nehpe/nehpe/verify/internal/draw"
)

// The effort spent on shrinking: draws in each smaller dimension, and attempts
// to simplify the numbers. Long runs and large problems get a third of it.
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
	r.only = cmp.Or(k.report.Failure.Schedule, r.only)
	draws, attempts := drawsPerDimension, simplifications
	if r.condition == inLongRun || r.large() {
		draws, attempts = draws/3, attempts/3
	}
	var interrupted error
	adoptIfItBreaks := func(candidate *recipe, source draw.Source) bool {
		again := k.aside()
		if _, err := again.try(ctx, candidate, source); ctx.Err() != nil {
			interrupted = err
		}
		breaks := again.failed() && again.report.Failure.Rule == k.report.Failure.Rule
		if breaks {
			k.report.Failure, r = again.report.Failure, *candidate
		}
		return breaks
	}
	breaksIn := func(dim int) bool {
		for range draws {
			smaller := r
			smaller.dim, smaller.tape = dim, nil
			if adoptIfItBreaks(&smaller, smaller.tape.Record(k.random)) {
				return true
			}
		}
		return false
	}

	for dim := 1; dim < r.dim && dim <= largestDimension; dim++ {
		breaksIn(dim)
	}
	for passes := largestDimension; passes+1 < r.dim; { // bisection
		if dim := (passes + r.dim) / 2; !breaksIn(dim) {
			passes = dim
		}
	}

	for width := len(r.tape); width > 0 && !r.large(); width /= 2 { // a large problem's numbers are not shown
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
