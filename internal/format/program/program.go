// Package program holds what the readers of linear and quadratic programs share.
package program

import (
	"math"
	"strings"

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

// Bytes returns about what a copy of a model takes, given its entries, and its rows and columns.
func Bytes(entries, names int) int { return 48*entries + 96*names }
