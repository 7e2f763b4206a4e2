// Package programtest holds what the tests of the readers of programs share.
package programtest

import (
	"math"
	"slices"
	"testing"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// CheckInvariants checks what the comment on [program.Model] promises.
func CheckInvariants(t *testing.T, m *program.Model) {
	t.Helper()
	rows, n := len(m.RowNames), len(m.ColumnNames)
	if n == 0 || len(m.Linear) != n || len(m.Lower) != n || len(m.Upper) != n || len(m.RowLower) != rows || len(m.RowUpper) != rows {
		t.Fatalf("the lengths disagree: %+v", m)
	}
	if !numeric.Finite(m.Constant) || numeric.FirstNotFinite(m.Linear) >= 0 {
		t.Fatalf("the costs are %v, and the constant is %v", m.Linear, m.Constant)
	}
	Index(t, m.Constraints, rows, n)
	quadratic := Index(t, m.Quadratic, n, n)
	for at, value := range quadratic {
		if quadratic[[2]int{at[1], at[0]}] != value {
			t.Fatalf("P is not symmetric at %v", at)
		}
	}
	for _, lower := range slices.Concat(m.Lower, m.RowLower) {
		if !(lower < math.Inf(1)) {
			t.Fatalf("a lower bound is %v", lower)
		}
	}
	for _, upper := range slices.Concat(m.Upper, m.RowUpper) {
		if !(upper > math.Inf(-1)) {
			t.Fatalf("an upper bound is %v", upper)
		}
	}
}

// Index returns entries by their row and column. It fails the test at one that is out of
// place, repeated, zero or not finite.
func Index(t *testing.T, entries []sparse.Entry, rows, columns int) map[[2]int]float64 {
	t.Helper()
	values := make(map[[2]int]float64, len(entries))
	for _, e := range entries {
		at := [2]int{e.Row, e.Col}
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= columns || e.Value == 0 || !numeric.Finite(e.Value) || values[at] != 0 {
			t.Fatalf("bad or repeated entry %v", e)
		}
		values[at] = e.Value
	}
	return values
}
