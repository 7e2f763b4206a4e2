// Package program holds what the readers of linear and quadratic programs share.
package program

import (
	"fmt"
	"math"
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

	// In the file's order. RowNames leaves out the objective, and the other N rows of MPS.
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

// Limit returns a bound, right-hand side or range as the formats mean it: infinite from 1e20 up.
func Limit(value float64) float64 {
	if math.Abs(value) >= 1e20 {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// IsInfinity reports whether a word without a sign spells ∞.
func IsInfinity(word string) bool {
	return strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity") || word == "∞"
}

// Warnings keeps the first warning of each kind.
type Warnings struct {
	List  []string
	kinds map[string]bool
}

// Add records a warning, unless one had the same format.
func (w *Warnings) Add(line int, format string, args ...any) {
	if w.kinds == nil {
		w.kinds = map[string]bool{}
	}
	if !w.kinds[format] {
		w.kinds[format] = true
		w.List = append(w.List, fmt.Sprintf("line %d: ", line)+fmt.Sprintf(format, args...))
	}
}

// Growth watches a model grow, so that the memory does not run out unannounced.
type Growth struct{ checked int }

// Check returns an error if the lists of a model of this size, in entries and in rows and
// columns, could not be copied, as they are when they grow and when they are handed over.
func (g *Growth) Check(entries, names int) error {
	const entryBytes, nameBytes = 48, 96
	bytes := entryBytes*entries + nameBytes*names
	if bytes < g.checked+g.checked/16 {
		return nil
	}
	g.checked = bytes
	return textfile.Room(float64(bytes))
}
