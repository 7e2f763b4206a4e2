package lp

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/format/mps"
	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/program/programtest"
	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// legal maps names one to one onto names that the format allows. Those of MPS may
// start with a digit, and hold spaces and signs.
func legal(names []string) []string {
	mapped := make([]string, len(names))
	for i, name := range names {
		mapped[i] = "_"
		for _, r := range []byte(name) {
			if r|0x20-'a' < 26 || r-'0' <= 9 || r == '.' {
				mapped[i] += string(rune(r))
			} else {
				mapped[i] += fmt.Sprintf("_%x_", r)
			}
		}
	}
	return mapped
}

// write wraps its lines at any space, as writers with a line limit do.
func write(m *program.Model) string {
	var text strings.Builder
	width := 0
	put := func(format string, args ...any) {
		for word := range strings.FieldsSeq(fmt.Sprintf(format, args...)) {
			if width += len(word) + 1; width > 70 {
				text.WriteString("\n")
				width = len(word)
			}
			text.WriteString(" " + word)
		}
	}
	line := func(format string, args ...any) {
		fmt.Fprintf(&text, format+"\n", args...)
		width = 0
	}
	names := legal(m.ColumnNames)
	line("\\Problem name: %s\n%s", m.Name, map[bool]string{false: "Minimize", true: "Maximize"}[m.Maximize])
	for j, cost := range m.Linear { // the zeros too, which keep the variables in order
		put("%+g %s", cost, names[j])
	}
	put("+ [")
	for _, e := range m.Quadratic {
		if e.Row == e.Col {
			put("%+g %s ^ 2", e.Value, names[e.Row])
		} else {
			put("%+g %s * %s", e.Value, names[e.Row], names[e.Col])
		}
	}
	line(" ] / 2 %+g\nSubject To", m.Constant)
	rows := make([][]sparse.Entry, len(m.RowNames))
	for _, e := range m.Constraints {
		rows[e.Row] = append(rows[e.Row], e)
	}
	for i, name := range legal(m.RowNames) {
		lower, upper := m.RowLower[i], m.RowUpper[i]
		put("%s:", name)
		if lower != upper && lower > -inf && upper < inf {
			put("%g <=", lower)
		}
		put("0 %s", names[0])
		for _, e := range rows[i] {
			put("%+g %s", e.Value, names[e.Col])
		}
		switch {
		case lower == upper:
			line(" = %g", lower)
		case upper == inf:
			line(" >= %g", lower)
		default:
			line(" <= %g", upper)
		}
	}
	line("Bounds")
	for j, name := range names {
		switch lower, upper := m.Lower[j], m.Upper[j]; {
		case lower == -inf && upper == inf:
			line(" %s free", name)
		case lower == upper:
			line(" %s = %g", name, lower)
		case lower != 0 || upper < inf:
			line(" %g <= %s <= %g", lower, name, upper)
		}
	}
	return text.String() + "End\n"
}

// isWritable is false if a limit would come back infinite, or half of an entry of P would underflow.
func isWritable(m *program.Model) bool {
	return !slices.ContainsFunc(slices.Concat(m.RowLower, m.RowUpper), func(x float64) bool { return program.Limit(x) != x }) &&
		!slices.ContainsFunc(m.Quadratic, func(e sparse.Entry) bool { return math.Abs(e.Value) < 0x1p-1021 })
}

// checkRoundTrip requires the same numbers, to the last bit, and returns the warnings.
func checkRoundTrip(t *testing.T, m *program.Model) []string {
	t.Helper()
	back, err := Parse(write(m))
	if err != nil {
		t.Fatal(err)
	}
	numbers := func(m program.Model) []any {
		rows, n := len(m.RowNames), len(m.ColumnNames)
		return []any{m.Name, m.Maximize, m.Linear, m.Constant, m.RowLower, m.RowUpper, m.Lower, m.Upper,
			programtest.Index(t, m.Constraints, rows, n), programtest.Index(t, m.Quadratic, n, n)}
	}
	if want, got := numbers(*m), numbers(*back); !reflect.DeepEqual(want, got) {
		t.Fatal(cmp.Diff(want, got))
	}
	if !slices.Equal(back.ColumnNames, legal(m.ColumnNames)) || !slices.Equal(back.RowNames, legal(m.RowNames)) {
		t.Fatalf("the names are %q and %q", back.ColumnNames, back.RowNames)
	}
	return back.Warnings
}

func TestPublicProblemsReadBackTheSame(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/data/*/*.gz")
	if len(paths) == 0 {
		t.Skip("the Netlib and Maros–Mészáros files are not in ../shared/data")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			file, err := os.Open(path)
			if err != nil {
				t.Fatal(err)
			}
			defer func() { _ = file.Close() }()
			m, err := textfile.Parse(file, func(text string) (*program.Model, error) { return mps.Parse(text, mps.GuessLayout) })
			if err != nil {
				t.Fatal(err)
			}
			if warnings := checkRoundTrip(t, m); len(warnings) > 0 {
				t.Errorf("warnings: %q", warnings)
			}
		})
	}
}
