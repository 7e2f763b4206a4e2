package mps

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/program/programtest"
	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/format/textfile/textfiletest"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

var inf = math.Inf(1)

func read(r io.Reader) (*program.Model, error) {
	return textfile.Parse(r, func(text string) (*program.Model, error) { return Parse(text, GuessLayout) })
}

// ranged is min 10 − x with 2 ≤ x ≤ 5, so x = 5 and the objective is 5.
const ranged = `NAME demo
ROWS
 G LIM
 N COST
 N OTHER
COLUMNS
 X COST -1 LIM 1
 X OTHER 100
RHS
 B LIM 2 COST -10
RANGES
 R LIM 3
ENDATA
`

func rangedModel() *program.Model {
	return &program.Model{
		Name: "demo", ColumnNames: []string{"X"}, RowNames: []string{"LIM"},
		Linear: []float64{-1}, Constant: 10, Constraints: []sparse.Entry{{Value: 1}},
		RowLower: []float64{2}, RowUpper: []float64{5}, Lower: []float64{0}, Upper: []float64{inf},
	}
}

const fixed = `NAME          demo           a remark
ROWS
 G  LIM 1
 N  COST
COLUMNS
    X 1       COST               -1.   LIM 1               1.           00000010
RHS
              LIM 1               2.   COST              -10.
RANGES
    R 1       LIM 1     3.00000000000
BOUNDS
 PL           X 1
ENDATA
`

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(ranged) }

// with returns ranged with more sections, whose first line is line 13.
func with(sections string) string { return edit("ENDATA", sections+"\nENDATA") }

// quadratic returns a model with costs (−3, −3) and a section at line 7.
func quadratic(section string) string {
	return "NAME\nROWS\n N C\nCOLUMNS\n X C -3\n Y C -3\n" + section + "\nENDATA\n"
}

func bounded(lower, upper float64) func(*program.Model) {
	return func(m *program.Model) { m.Lower[0], m.Upper[0] = lower, upper }
}

func limited(lower, upper float64) func(*program.Model) {
	return func(m *program.Model) { m.RowLower[0], m.RowUpper[0] = lower, upper }
}

func named(column, row string) func(*program.Model) {
	return func(m *program.Model) { m.ColumnNames[0], m.RowNames[0] = column, row }
}

func withColumn(lower, upper float64) func(*program.Model) {
	return func(m *program.Model) {
		m.ColumnNames, m.Linear = append(m.ColumnNames, "Z"), append(m.Linear, 0)
		m.Lower, m.Upper = append(m.Lower, lower), append(m.Upper, upper)
	}
}

func maximized(m *program.Model) { m.Maximize = true }

var accepted = []struct {
	name, text string
	change     func(*program.Model) // from rangedModel
	warning    string
}{
	{name: "second N row, range and constant", text: ranged},
	{name: "column named RANGES", text: edit(" X ", " RANGES "), change: named("RANGES", "LIM")},
	{name: "keywords as names without indentation", text: edit(" X ", "RANGES ", " B LIM", "RHS", " R LIM", "RHS", "LIM", "RHS"), change: named("RANGES", "RHS")},
	{name: "column named NAME", text: edit(" X ", "NAME "), change: named("NAME", "LIM")},
	{name: "row and column of one name", text: edit("LIM", "X"), change: named("X", "X")},
	{name: "numbers as names", text: edit(" X ", " 1 ", "LIM", "2", " B ", " 3 ", "ENDATA", "BOUNDS\n MI 1 1\nENDATA"),
		change: func(m *program.Model) { named("1", "2")(m); m.Lower[0] = -inf }},
	{name: "fixed with spaces in names", text: fixed, change: named("X 1", "LIM 1")},
	{name: "mark, CRLF and empty lines", text: "\ufeff" + edit("\n", " \r\n\r\n")},
	{name: "tabs", text: edit(" ", "\t")},
	{name: "all indented", text: "  " + edit("\n", "\n  ")},
	{name: "other letter case", text: edit("ROWS", "rows", " G ", " g ", "B LIM", "B lim", "ENDATA", "Endata")},
	{name: "remarks", text: "* first\n" + edit("RHS\n", "* ROWS\nRHS\n", "100", "100 $ why", "N OTHER", "N OTHER $ why")},
	{name: "dollar in a name", text: edit("LIM", "$L"), change: named("X", "$L")},
	{name: "no set names", text: edit(" B ", " ", " R ", " ")},
	{name: "empty sections", text: with("BOUNDS\nQUADOBJ")},
	{name: "Fortran exponent", text: edit("-10", "-1.0D+1")},
	{name: "OBJSENSE", text: edit("ROWS", "OBJSENSE\n    MAX\nROWS"), change: maximized},
	{name: "OBJSENSE on one line", text: edit("ROWS", "OBJSENSE MAXIMIZE\nROWS"), change: maximized},
	{name: "OBJSENSE not indented", text: "OBJSENSE\nMAX\n" + ranged, change: maximized},
	{name: "sense in a comment", text: "*SENSE:Maximize\n" + ranged, warning: "line 1: a comment says to maximize"},
	{name: "OBJNAME", text: edit("ROWS", "OBJNAME\n OTHER\nROWS"), change: func(m *program.Model) { m.Linear[0], m.Constant = 100, 0 }},
	{name: "E row, positive range", text: edit(" G ", " E ")},
	{name: "E row, negative range", text: edit(" G ", " E ", "LIM 3", "LIM -3"), change: limited(-1, 2)},
	{name: "L row, range", text: edit(" G ", " L "), change: limited(-1, 2)},
	{name: "G row, negative range", text: edit("LIM 3", "LIM -3")},
	{name: "G row, zero range", text: edit("LIM 3", "LIM 0"), change: limited(2, 2)},
	{name: "E row", text: edit(" G ", " E ", " R LIM 3", ""), change: limited(2, 2)},
	{name: "L row", text: edit(" G ", " L ", " R LIM 3", ""), change: limited(-inf, 2)},
	{name: "G row", text: edit(" R LIM 3", ""), change: limited(2, inf)},
	{name: "infinite right-hand side", text: edit("LIM 2", "LIM -1e30", " R LIM 3", ""), change: limited(-inf, inf)},
	{name: "range on the objective", text: edit("LIM 3", "LIM 3 COST 1"), warning: "line 12: the range on the N row"},
	{name: "second set", text: edit("RANGES", " B2 LIM 7\nRANGES"), warning: "line 11: RHS has several sets"},
	{name: "negative UP", text: with("BOUNDS\n UP B X -1"), change: bounded(-inf, -1), warning: "line 14: column \"X\" has a negative upper bound"},
	{name: "negative UP before LO", text: with("BOUNDS\n UP B X -1\n LO B X -4"), change: bounded(-4, -1)},
	{name: "crossed bounds", text: with("BOUNDS\n LO X 0\n UP X -1"), change: bounded(0, -1)},
	{name: "zero UP", text: with("BOUNDS\n UP B X 0"), change: bounded(0, 0)},
	{name: "MI keeps UP", text: with("BOUNDS\n UP B X 4\n MI B X"), change: bounded(-inf, 4)},
	{name: "FX", text: with("BOUNDS\n FX B X -2"), change: bounded(-2, -2)},
	{name: "FR with a value", text: with("BOUNDS\n FR X 0"), change: bounded(-inf, inf)},
	{name: "infinite bounds", text: with("BOUNDS\n LO B X -Inf\n UP B X 1e30"), change: bounded(-inf, inf)},
	{name: "bound given twice", text: with("BOUNDS\n UP B X 1\n UP B X 2"), change: bounded(0, 2), warning: "line 15: this bound"},
	{name: "undeclared column with a bound", text: with("BOUNDS\n UP B Z 3"), change: withColumn(0, 3), warning: `line 14: the column "Z" is not in`},
	{name: "undeclared column with a square", text: with("QUADOBJ\n Z Z 2"), warning: `line 14: the column "Z" is not in`,
		change: func(m *program.Model) {
			withColumn(0, inf)(m)
			m.Quadratic = []sparse.Entry{{Row: 1, Col: 1, Value: 2}}
		}},
	{name: "undeclared column in a second set", text: with("BOUNDS\n PL B X\n UP B2 Z 3"), warning: "line 15: BOUNDS has several sets"},
	{name: "a Unicode break in a remark", text: "* wait\u0085 more\n" + ranged},
	{name: "a Unicode break as one line end", text: edit("ROWS\n", "ROWS\u2028")},
	{name: "text after ENDATA", text: ranged + "thanks\n", warning: "line 14: the text after ENDATA"},
	{name: "QUADOBJ after ENDATA", text: ranged + "NAME demo\nQUADOBJ\n X X 2\nENDATA\n",
		change: func(m *program.Model) { m.Quadratic = []sparse.Entry{{Value: 2}} }},
}

func TestAccepted(t *testing.T) {
	for _, c := range accepted {
		t.Run(c.name, func(t *testing.T) {
			got, err := read(strings.NewReader(c.text))
			if err != nil {
				t.Fatal(err)
			}
			if warnings := strings.Join(got.Warnings, "\n"); !strings.HasPrefix(warnings, c.warning) || c.warning == "" && warnings != "" {
				t.Errorf("warnings %q, want %q", warnings, c.warning)
			}
			want := rangedModel()
			want.Warnings = got.Warnings
			if c.change != nil {
				c.change(want)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

var quadraticSections = []string{
	"QUADOBJ\n Y Y 2\n X Y 1\n X X 2",
	"QUADOBJ\n X X 2\n Y X 1 Y 2",
	"QMATRIX\n X X 2\n X Y 1\n Y X 1\n Y Y 2",
	"QSECTION C\n X X 2\n X Y 1\n Y Y 2",
	"QSECTION\n X X 2\n X Y 1\n Y X 1\n Y Y 2",
}

// With this P and the costs (−3, −3), the minimum is −3, at (1, 1).
func TestTriangleIsNeitherDoubledNorHalved(t *testing.T) {
	want := map[[2]int]float64{{0, 0}: 2, {0, 1}: 1, {1, 0}: 1, {1, 1}: 2}
	for _, section := range quadraticSections {
		m, err := Parse(quadratic(section), GuessLayout)
		if err != nil {
			t.Fatal(err)
		}
		if got := programtest.Index(t, m.Quadratic, 2, 2); !cmp.Equal(got, want) || !slices.Equal(m.Linear, []float64{-3, -3}) {
			t.Errorf("%q: P = %v, costs %v", section, got, m.Linear)
		}
	}
}

// In bothLayouts, "X  Z  -3" is an entry, or a name that fills the second fixed field.
const bothLayouts = `NAME
ROWS
 N  Z
 L  LIMIT1
COLUMNS
    X  Z  -3  LIMIT1    1
    Y  Z  -2  LIMIT1    1
RHS
    B         LIMIT1    4
ENDATA
`

func TestAFileThatFitsBothLayouts(t *testing.T) {
	const free, fixed = `["X" "Y"] [-3 -2] `, `["X  Z  -3" "Y  Z  -2"] [0 0] `
	for _, c := range []struct {
		text   string
		layout Layout
		want   string
	}{
		{bothLayouts, GuessLayout, free + "[line 6: read in the free layout, though the fixed one fits too and gives another model; use --layout free or --layout fixed]"},
		{bothLayouts, FreeLayout, free + "[]"},
		{bothLayouts, FixedLayout, fixed + "[]"},
		// "B X" in one field is no new column.
		{"ROWS\n N  C\nCOLUMNS\n    X         C         1\nBOUNDS\n FR B X\nENDATA", GuessLayout, `["X"] [1] []`},
	} {
		m, err := Parse(c.text, c.layout)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%q %v %v", m.ColumnNames, m.Linear, m.Warnings); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
	_, err := Parse(ranged, FixedLayout)
	refusal("a free file as fixed", ranged, 3, "fixed layout").Check(t, err)
}

func TestColumnMayComeBack(t *testing.T) {
	m, err := Parse("ROWS\n E A\n E B\nCOLUMNS\n X A 1\n x A 2\n X B 3\nENDATA", GuessLayout)
	if err != nil {
		t.Fatal(err)
	}
	want := map[[2]int]float64{{0, 0}: 1, {0, 1}: 2, {1, 0}: 3}
	if got := programtest.Index(t, m.Constraints, 2, 2); !cmp.Equal(got, want) {
		t.Errorf("A = %v", got)
	}
}

func refusal(name, text string, line int, cause string) textfiletest.Refusal {
	return textfiletest.Refusal{Name: name, Text: text, Position: fmt.Sprint("line ", line), Cause: cause}
}

var refused = []textfiletest.Refusal{
	refusal("a space in a free name", "NAME\nROWS\n N cost\nCOLUMNS\n rolled oats cost 1\nENDATA\n", 5, "spaces in names"),
	refusal("junk", "a,b\n1,2\n", 1, "not an MPS file"),
	refusal("cut off", edit("ENDATA\n", ""), 12, "cut off"),
	refusal("cut off in a line", strings.Split(ranged, " 100")[0], 8, "pairs of a row and a value"),
	refusal("no columns", "ROWS\n N C\nCOLUMNS\nENDATA", 4, "no columns"),
	refusal("two models", ranged+ranged, 15, "a second ROWS"),
	refusal("unequal halves", quadratic("QMATRIX\n X Y 1\n Y X 2"), 9, "not symmetric"),
	refusal("one half in QMATRIX", quadratic("QMATRIX\n X X 1\n X Y 1"), 9, "not symmetric"),
	refusal("both halves in QUADOBJ", quadratic("QUADOBJ\n X Y 1\n Y X 1"), 9, "one triangle"),
	refusal("term twice", quadratic("QUADOBJ\n X Y 1\n X Y 1"), 9, "given twice"),
	refusal("two quadratic sections", quadratic("QUADOBJ\n X X 1\nQMATRIX\n Y Y 1"), 10, "one section"),
	refusal("quadratic constraint", with("QCMATRIX LIM\n X X 1"), 13, "quadratic constraints"),
	refusal("QSECTION of a constraint", with("QSECTION LIM\n X X 1"), 13, "quadratic constraints"),
	refusal("integer marker", edit("COLUMNS", "COLUMNS\n M 'MARKER' 'INTORG'"), 7, "integer"),
	refusal("binary bound", with("BOUNDS\n BV B X"), 14, "integer"),
	refusal("unknown section", with("BOUND\n UP B X 1"), 13, "not a known section"),
	refusal("unknown bound", with("BOUNDS\n XX B X 1"), 14, "bound type"),
	refusal("bound without a value", with("BOUNDS\n UP B X"), 14, "not a finite number"),
	refusal("bound before COLUMNS", edit("COLUMNS", "BOUNDS\n UP B X 1\nCOLUMNS"), 7, `"X" is not in COLUMNS`),
	refusal("fault in a free file that fits the fixed fields", strings.Replace(bothLayouts, "Y  Z", "Y  W", 1), 7, `"W" is not in ROWS; if names have spaces, use --layout fixed`),
	refusal("impossible bound", with("BOUNDS\n LO B X 1e30"), 14, "infinite"),
	refusal("impossible right-hand side", edit("LIM 2", "LIM 1e30"), 10, "infinite"),
	refusal("unknown row", edit("X OTHER", "X ELSE"), 8, `"ELSE" is not in ROWS`),
	refusal("row in either of two letter cases", edit("N OTHER", "N Cost", "X OTHER", "X cost"), 8, "not in ROWS"),
	refusal("row twice", edit("N OTHER", "L LIM"), 5, "a second row"),
	refusal("row type", edit(" G ", " Q "), 3, "row type"),
	refusal("entry twice", edit("X OTHER", "X LIM"), 8, "a second entry"),
	refusal("cost twice", edit("X OTHER", "X COST"), 8, "a second entry"),
	refusal("entry twice, apart", edit(" X OTHER", " Y LIM 1\n X LIM"), 9, "a second entry"),
	refusal("right-hand side twice", edit("COST -10", "LIM 4"), 10, "another value"),
	refusal("right-hand side without a value", edit("RANGES", " LIM 2 COST\nRANGES"), 11, "not in ROWS"),
	refusal("NaN", edit("100", "NaN"), 8, "not a finite number"),
	refusal("decimal comma", edit("100", "1,5"), 8, "decimal points"),
	refusal("sense", edit("ROWS", "OBJSENSE\n UP\nROWS"), 3, "not MIN or MAX"),
	refusal("OBJNAME of a constraint", edit("ROWS", "OBJNAME LIM\nROWS"), 2, "not an N row"),
	refusal("late fault in a fixed file", strings.Replace(fixed, "-10.", "-1O.", 1), 8, `"-1O."`),
}

func TestRefused(t *testing.T) {
	for _, c := range refused {
		_, err := Parse(c.Text, GuessLayout)
		c.Check(t, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, c := range accepted {
		f.Add(c.text)
	}
	for _, section := range quadraticSections {
		f.Add(quadratic(section))
	}
	for _, c := range refused {
		f.Add(c.Text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if m, err := Parse(text, GuessLayout); err != nil {
			_ = textfiletest.CheckFault(t, text, err)
		} else {
			programtest.CheckInvariants(t, m)
		}
	})
}

// banded returns a model with n rows and n columns.
func banded(n int) string {
	var rows, columns, terms strings.Builder
	for j := range n {
		fmt.Fprintf(&rows, " L R%d\n", j)
		fmt.Fprintf(&columns, " X%[1]d C 1.5 R%[1]d -0.25\n X%[1]d R%d 3 R%d 7.125\n", j, (j+1)%n, (j+9)%n)
		fmt.Fprintf(&terms, " X%[1]d X%[1]d 2\n X%[1]d X%d -1\n", j, (j+1)%n)
	}
	return "ROWS\n N C\n" + rows.String() + "COLUMNS\n" + columns.String() + "QUADOBJ\n" + terms.String() + "ENDATA\n"
}

func BenchmarkParse(b *testing.B) {
	textfiletest.Benchmark(b, 10_000, banded, func(text string) error {
		_, err := Parse(text, GuessLayout)
		return err
	})
}
