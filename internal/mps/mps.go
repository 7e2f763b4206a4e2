// Package mps reads linear and quadratic programs in the MPS and QPS formats,
// fixed and free. docs/formats.md states the conventions that it follows.
package mps

import (
	"io"

	"github.com/nehpe/nehpe/internal/sparse"
	"github.com/nehpe/nehpe/internal/textfile"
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
