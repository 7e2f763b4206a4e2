// Package trace stores the steps of runs as JSON Lines, and reads them back.
//
// The first line is the header, {"kind":"nehpe-trace","format":1}. Each other
// line is one [framework.Record], under these keys:
//
//	run                     the run's name; absent if it has none
//	step, cycle, k          Step, Cycle, K
//	mu, lambda, epsilon     μ, λₖ, εₖ
//	eta, previous_eta       ηₖ, ηₖ₋₁
//	before, after           (dw)_zₖ₋₁(z̃ₖ), (dw)_zₖ(z̃ₖ)
//	left, right, allowance  the sides of (17), and the allowance for rounding
//	regularized, residual   ‖rₖ‖*, ‖r̃ₖ‖*
//	verified                true or false
//	inclusion               "proved", "undecided" or "refuted"
//
// The final line also has "last":true, by which a reader tells a whole trace
// from one that was cut off between two lines. Numbers are read back bit for
// bit, except that one which is not finite is stored as null and read as NaN.
//
// Keys may be added to a format, and readers ignore those that they do not know.
// The format's number rises only if a key goes or changes its meaning, and every
// release reads all earlier formats.
package trace

import (
	"github.com/nehpe/nehpe/enlargement"
	"github.com/nehpe/nehpe/framework"
)

const (
	kind   = "nehpe-trace"
	format = 1
)

// A Step is a line of a trace.
type Step struct {
	// Run is the name given to [Writer.Observer].
	Run string
	framework.Record
}

// A field is a number's key, and its place in a Record. Stored traces depend on
// the keys, so they never follow a change to the Record's names.
type field[T any] struct {
	key   string
	value *T
}

func countsOf(r *framework.Record) []field[int] {
	return []field[int]{{"step", &r.Step}, {"cycle", &r.Cycle}, {"k", &r.K}}
}

func realsOf(r *framework.Record) []field[float64] {
	return []field[float64]{
		{"mu", &r.Mu}, {"lambda", &r.Lambda}, {"epsilon", &r.Epsilon}, {"eta", &r.Eta}, {"previous_eta", &r.PreviousEta},
		{"before", &r.Before}, {"after", &r.After}, {"left", &r.Left}, {"right", &r.Right}, {"allowance", &r.Allowance},
		{"regularized", &r.Regularized}, {"residual", &r.Residual},
	}
}

// verdicts are the stored names of the enlargement.Verdicts.
var verdicts = [...]string{enlargement.Undecided: "undecided", enlargement.Proved: "proved", enlargement.Refuted: "refuted"}
