package mps

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// published holds sizes from the two collections' own tables: rows without the
// objective, columns, entries of A, and entries of P below the diagonal.
var published = map[string][4]int{
	"afiro":    {27, 32, 83, 0},
	"QAFIRO":   {27, 32, 83, 3},
	"QFORPLAN": {161, 421, 4563, 546},
	"QGFRDXPN": {616, 1092, 2377, 108},
	"HS21":     {1, 2, 2, 0},
}

func TestPublicCollections(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/data/*/*.gz")
	if len(paths) == 0 {
		t.Skip("the Netlib and Maros–Mészáros files are not in ../shared/data")
	}
	for _, path := range paths {
		name, _, _ := strings.Cut(filepath.Base(path), ".")
		t.Run(name, func(t *testing.T) {
			file, err := os.Open(path)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = file.Close() }()
			m, err := Read(file)
			if err != nil {
				t.Fatal(err)
			}
			if len(m.Warnings) > 0 {
				t.Errorf("warnings: %q", m.Warnings)
			}
			got := [4]int{len(m.RowNames), len(m.ColumnNames), len(m.Constraints)}
			for _, e := range m.Quadratic {
				if e.Row > e.Col {
					got[3]++
				}
			}
			if want, ok := published[name]; ok && !cmp.Equal(got, want) {
				t.Errorf("sizes %v, want %v", got, want)
			}
		})
	}
}

// checkInvariants checks what the comment on Model promises.
func checkInvariants(t *testing.T, m *Model) {
	t.Helper()
	rows, n := len(m.RowNames), len(m.ColumnNames)
	if n == 0 || len(m.Linear) != n || len(m.Lower) != n || len(m.Upper) != n || len(m.RowLower) != rows || len(m.RowUpper) != rows {
		t.Fatalf("the lengths disagree: %+v", m)
	}
	index(t, m.Constraints, rows, n)
	quadratic := index(t, m.Quadratic, n, n)
	for at, value := range quadratic {
		if quadratic[position{at.column, at.row}] != value {
			t.Fatalf("P is not symmetric at %v", at)
		}
	}
	for _, lower := range slices.Concat(m.Lower, m.RowLower) {
		if !(lower < inf) {
			t.Fatalf("a lower bound is %v", lower)
		}
	}
	for _, upper := range slices.Concat(m.Upper, m.RowUpper) {
		if !(upper > -inf) {
			t.Fatalf("an upper bound is %v", upper)
		}
	}
}

var inf = math.Inf(1)

func index(t *testing.T, entries []sparse.Entry, rows, columns int) map[position]float64 {
	t.Helper()
	values := make(map[position]float64, len(entries))
	for _, e := range entries {
		at, size := position{e.Row, e.Col}, math.Abs(e.Value)
		if e.Row < 0 || e.Row >= rows || e.Col < 0 || e.Col >= columns || !(0 < size && size < inf) || values[at] != 0 {
			t.Fatalf("bad or repeated entry %v", e)
		}
		values[at] = e.Value
	}
	return values
}
