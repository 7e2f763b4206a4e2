// Package mps reads linear and quadratic programs in the MPS and QPS formats,
// fixed and free. docs/formats.md states the conventions that it follows.
package mps

import (
	"io"
	"strings"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// Model is the problem of minimizing, or maximizing,
//
//	½xᵀPx + Linearᵀx + Constant
//
// subject to RowLower ≤ Ax ≤ RowUpper and Lower ≤ x ≤ Upper. The objective is
// as the file states it: Maximize negates nothing. A missing bound is ±Inf, and
// a lower bound may exceed its upper bound. The lists of entries hold no zero
// and no position twice.
type Model struct {
	Name     string
	Maximize bool

	// In the file's order. RowNames leaves out the objective and other N rows.
	ColumnNames, RowNames []string

	Linear      []float64
	Constant    float64
	Quadratic   []sparse.Entry // both triangles of P
	Constraints []sparse.Entry // A

	RowLower, RowUpper []float64
	Lower, Upper       []float64

	// Warnings say where the file was read in a way that other programs may not share.
	Warnings []string
}

// Detect reports whether text starts as an MPS file does: with ROWS, after any
// comments, NAME and objective sections, and later COLUMNS.
func Detect(text string) bool {
	const mostBeforeRows = 5 // NAME, and OBJSENSE and OBJNAME on two lines each
	before, hasRows := 0, false
	for _, line := range textfile.Lines(text) {
		switch line = strings.TrimSpace(line); {
		case line == "" || line[0] == '*':
		case hasRows:
			if strings.EqualFold(line, "COLUMNS") {
				return true
			}
		case strings.EqualFold(line, "ROWS"):
			hasRows = true
		case before == mostBeforeRows:
			return false
		default:
			before++
		}
	}
	return false
}

// Read reads a model from anything that textfile.Read accepts. A fault in the
// content is a *textfile.Error.
func Read(r io.Reader) (*Model, error) {
	text, err := textfile.Read(r)
	if err != nil {
		return nil, err
	}
	return Parse(text)
}

// Parse reads a model from the text that textfile.Read returned.
func Parse(text string) (*Model, error) {
	// Nothing in a file says which layout it has. Fixed goes first because it
	// is the stricter: it fails at the first character outside its fields.
	fixed, free := newParser(), newParser()
	model, fixedErr := fixed.parse(text, fixedFields)
	if fixedErr == nil {
		return model, nil
	}
	fixedReach := fixed.line
	model, freeErr := free.parse(text, freeFields)
	if freeErr != nil && fixedReach > free.line {
		return nil, fixedErr // the layout that got further is the file's
	}
	return model, freeErr
}
