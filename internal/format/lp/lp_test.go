package lp

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/format/program"
	"github.com/nehpe/nehpe/internal/format/program/programtest"
	"github.com/nehpe/nehpe/internal/format/textfile/textfiletest"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

var inf = math.Inf(1)

const plain = `Maximize
 obj: 3 x + 2 y
Subject To
 c1: x + y <= 4
 c2: x - 2 y >= -6
End
`

type change = func(*program.Model)

func plainModel() *program.Model {
	return &program.Model{
		Maximize: true, ColumnNames: []string{"x", "y"}, RowNames: []string{"c1", "c2"}, Linear: []float64{3, 2},
		Constraints: []sparse.Entry{{Value: 1}, {Col: 1, Value: 1}, {Row: 1, Value: 1}, {Row: 1, Col: 1, Value: -2}},
		RowLower:    []float64{-inf, -6}, RowUpper: []float64{4, inf}, Lower: []float64{0, 0}, Upper: []float64{inf, inf},
	}
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(plain) }

// with returns plain with more lines, of which the first is line 6.
func with(lines string) string { return edit("End", lines+"\nEnd") }

// objective returns plain with more terms on line 2.
func objective(terms string) string { return edit("+ 2 y", "+ 2 y "+terms) }

func bounded(lower, upper float64) change {
	return func(m *program.Model) { m.Lower[0], m.Upper[0] = lower, upper }
}

func limited(lower, upper float64) change {
	return func(m *program.Model) { m.RowLower[0], m.RowUpper[0] = lower, upper }
}

// renamed is plain with another name for x, which starts a line of each section.
func renamed(name string) reading {
	return reading{
		name: "a variable named " + name, change: func(m *program.Model) { m.ColumnNames[0], m.Lower[0] = name, -inf },
		text: strings.ReplaceAll("max\n 3 @ + 2 y\nst\n @ + y <= 4\n @ - 2 y >= -6\nbounds\n @ free\n @ <= inf\nend", "@", name),
	}
}

// curved is the term −x² + 3xy, whose Hessian is [−2 3; 3 0].
func curved(m *program.Model) {
	m.Quadratic = []sparse.Entry{{Value: -2}, {Col: 1, Value: 3}, {Row: 1, Value: 3}}
}

type reading struct {
	name, text string
	change     change // from plainModel
	warning    string
}

var accepted = []reading{
	{name: "plain", text: plain},
	{name: "no names and no spaces", text: "max\n3x+2y\nst\nx+y<=4\nx-2y>=-6\nend"},
	{name: "one line", text: "max 3x + 2y subject to c1: x + y <= 4 c2: x - 2y >= -6 end"},
	{name: "a token a line", text: edit("Subject To", "s.t.", " ", "\n")},
	{name: "other keywords", text: edit("Maximize", "MAXIMISE", "Subject To", "such  THAT", "End", "end")},
	{name: "colons after keywords", text: edit("Maximize", "max:", "Subject To", "Subject to:", "End", "Bounds:\n x >= 0\nEnd")},
	{name: "st with a colon", text: edit("Subject To\n c1:", "st:")},
	{name: "a sign after st", text: edit("Subject To\n c1: x", "st +x")},
	{name: "minimize", text: edit("Maximize", "Min"), change: func(m *program.Model) { m.Maximize = false }},
	{name: "other relations", text: edit("<=", "=<", ">=", ">")},
	{name: "typography", text: edit("<=", "≤", ">=", "≥", "-", "−", "3 x", "3·x\u200b", " ", "\u00a0")},
	{name: "stars", text: edit("3 x", "3*x", "- 2 y", "- 2 * y")},
	{name: "signs in a row", text: edit("- 2 y", "+ -2 y", "+ 2 y", "- - 2 y")},
	{name: "spellings of numbers", text: edit("3 x", "30e-1x", "+ 2 y", "+ .2E+1 y", "4", "4.")},
	{name: "remarks", text: "\\* a, b *\\\n\\Problem name: my diet\n" + edit("4\n", "4 \\ End\n"), change: func(m *program.Model) { m.Name = "my diet" }},
	{name: "repeated variables", text: edit("3 x", "x + 2 x", "x + y", "2 x + y - x")},
	{name: "terms that cancel", text: edit("x + y", "x - x + y"), change: func(m *program.Model) { m.Constraints = m.Constraints[1:] }},
	{name: "constant", text: objective("- 7 + 2"), change: func(m *program.Model) { m.Constant = -5 }},
	{name: "constant on the left", text: edit("x + y <= 4", "1 + x + y <= 5")},
	{name: "variable on the right", text: edit("x - 2 y >= -6", "x >= 2 y - 6")},
	{name: "number on the left", text: edit("x + y <= 4", "4 >= x + y")},
	{name: "a sign begins the next constraint", text: edit("c2: x", "+ x")},
	{name: "numbers as labels", text: edit("c1", "1"), change: func(m *program.Model) { m.RowNames[0] = "1" }},
	{name: "a label that starts with a digit", text: edit("c1", "1st"), change: func(m *program.Model) { m.RowNames[0] = "1st" }},
	{name: "keywords as labels", text: edit("c1", "bounds", "obj", "max"), change: func(m *program.Model) { m.RowNames[0] = "bounds" }},
	{name: "equation", text: edit("<=", "="), change: limited(4, 4)},
	{name: "range", text: edit("c1:", "c1: -2 <= 1 +"), change: limited(-3, 3)},
	{name: "falling range", text: edit("x + y <= 4", "4 >= x + y >= -1e20")},
	{name: "wrapped range", text: edit("c1: x + y", "1 <= x\n + y"), change: limited(1, 4), warning: "line 5: read as the end of a range"},
	{name: "free row", text: edit("<= 4", ">= -Infinity"), change: limited(-inf, inf)},
	{name: "huge right-hand side", text: edit("4", "1e30"), change: limited(-inf, inf)},
	{name: "empty row", text: edit("x + y", ""), change: func(m *program.Model) { m.Constraints = m.Constraints[2:] }},
	{name: "empty objective", text: edit("3 x + 2 y", ""), change: func(m *program.Model) { clear(m.Linear) }},
	{name: "brackets", text: objective("+ [ -2 x ^ 2 + 6 x * y ] / 2"), change: curved},
	{name: "minus brackets", text: objective("-[x*x+x^2-2x*y-4y*x]/2"), change: curved},
	{name: "no brackets", text: objective("- x² + 3 y*x + y^2 - y^2"), change: curved},
	{name: "upper bound", text: with("Bounds\n x <= 5"), change: bounded(0, 5)},
	{name: "two bounds", text: with("Bounds\n -1 <= x\n 5 >= x"), change: bounded(-1, 5)},
	{name: "both bounds", text: with("Bounds -INF <= x <= -5"), change: bounded(-inf, -5)},
	{name: "falling bounds", text: with("Bound\n inf >= x >= 2"), change: bounded(2, inf)},
	{name: "fixed", text: with("Bounds\n x = -2"), change: bounded(-2, -2)},
	{name: "free", text: with("Bounds\n x Free y >= 0"), change: bounded(-inf, inf)},
	{name: "negative upper bound", text: with("Bounds\n x <= -1"), change: bounded(0, -1), warning: `line 7: "x" has a negative upper bound`},
	{name: "bound given twice", text: with("Bounds\n x <= 1\n x <= 2"), change: bounded(0, 2), warning: "line 8: this bound"},
	{name: "empty integer sections", text: with("bin\ngen\nsemi-continuous\nsos")},
	{name: "text after End", text: plain + "thanks", warning: "line 7: the text after End"},
	{name: "variable in the bounds alone", text: with("Bounds\n z <= 1"), change: third("z"), warning: `line 7: "z" is in no constraint`},
	{name: "letter case", text: with("Bounds\n X <= 1"), change: third("X"), warning: `line 7: "x" and "X" are two variables`},
	{name: "quotient", text: edit(" x", " x/2"), change: func(m *program.Model) { m.ColumnNames[0] = "x/2" }, warning: `line 2: "x/2" is read as the name`},
	{name: "list of variables", text: with("Bounds\n x,y <= 1"), change: third("x,y"), warning: `line 7: "x,y" is read as the name`},
	renamed("bin"), renamed("end"), renamed("min"), renamed("st"), renamed("free"), renamed("e1"), renamed("größe"),
	renamed("x[a-1,2]"), renamed("flow(1,b)"), renamed(`_a.b#!$%&?~{}|'"`),
}

func third(name string) change {
	return func(m *program.Model) {
		m.ColumnNames, m.Linear, m.Lower, m.Upper = append(m.ColumnNames, name), append(m.Linear, 0), append(m.Lower, 0), append(m.Upper, 1)
	}
}

func TestAccepted(t *testing.T) {
	for _, c := range accepted {
		t.Run(c.name, func(t *testing.T) {
			got, err := Parse(c.text)
			if err != nil || !Begins(c.text) {
				t.Fatalf("begins as LP: %v; error: %v", Begins(c.text), err)
			}
			if (got.Warnings == nil) != (c.warning == "") || !strings.HasPrefix(strings.Join(got.Warnings, ""), c.warning) {
				t.Errorf("warnings %q, want %q", got.Warnings, c.warning)
			}
			want := plainModel()
			if want.Warnings = got.Warnings; c.change != nil {
				c.change(want)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func refusal(text string, line int, cause string) textfiletest.Refusal {
	r := textfiletest.Refusal{Name: fmt.Sprintf("%q", text), Text: text, Cause: cause}
	if line > 0 {
		r.Position = fmt.Sprint("line ", line)
	}
	return r
}

var refused = []textfiletest.Refusal{
	refusal(with("Generals\n x"), 6, "integer variables (Generals)"),
	refusal(with("Binary x y"), 6, "integer"),
	refusal(with("int: x"), 7, "+, -, <=, >= or ="),
	refusal("min\n 2 gen\nbinary\n gen\nend", 3, "integer"),
	refusal(with("Semi-Continuous\n x"), 6, "semi-continuous"),
	refusal(with("SOS\n s1: S1:: x:1 y:2"), 6, "special ordered sets"),
	refusal(with("Lazy Constraints\n x <= 1"), 6, "lazy"),
	refusal(with(" x = 1 -> y <= 0"), 6, "indicator"),
	refusal(with(" x + [ y^2 ] <= 1"), 6, "quadratic constraints"),
	refusal(with(" x * y <= 1"), 6, "quadratic constraints"),
	refusal(with("Minimize\n x"), 6, "a second objective"),
	refusal(edit("Maximize", "Maximize multi-objectives"), 1, "several objectives"),
	refusal(edit("End", ""), 5, "without End"),
	refusal(strings.Split(plain, "-6")[0], 5, "cut off"),
	refusal(plain+"Bounds\n x free", 6, "goes on after End"),
	refusal(plain+plain, 6, "goes on after End"),
	refusal("Subject To\n x <= 1\nEnd", 1, "Minimize or Maximize"),
	refusal("min\nend", 0, "no variables"),
	refusal(edit("Subject To", ""), 4, "Subject To must come"),
	refusal(edit("obj:", "z ="), 2, "a colon, not ="),
	refusal(edit("+ 2 y", "2 y"), 2, `"2" stands where +, -`),
	refusal(edit("<= 4", ""), 5, `"c2" stands where`),
	refusal(edit("<= 4", "<="), 5, `"c2" on the right-hand side`),
	refusal(edit("4", "4 3"), 4, "the end of the constraint"),
	refusal(edit("4", "y\n * x"), 5, "a remark starts"),
	refusal(edit("4", "4k"), 4, `"k" on the right-hand side`),
	refusal(edit("4", "4,5"), 4, "decimal point"),
	refusal(edit("4", "1e999"), 4, "not a finite number"),
	refusal(edit("3 x", "1/2 x"), 2, "fraction"),
	refusal(edit("3 x", "nan x"), 2, "not a finite number"),
	refusal(edit("3 x + 2 y", "3 (x + y)"), 2, "parentheses"),
	refusal(edit("3 x + 2 y", "3e1 + 2 e1"), 2, `could be a number or a multiple of "e1"`),
	refusal(edit("c1: x", "# note\n x"), 4, `a remark starts with \`),
	refusal("max: 3x + 2y;\nc1: x + y <= 4;", 1, "lp_solve"),
	refusal("/* plan */\n"+plain, 1, "lp_solve"),
	refusal(with("Boundz\n x <= 1"), 7, `"Boundz" is not a known section`),
	refusal(edit("4", "4;"), 4, "lp_solve"),
	refusal(with(" x, y >= 0"), 6, "a bound of its own"),
	refusal(edit("c1:", "c1: 1 >="), 4, "a range needs"),
	refusal(edit("4", "-inf"), 4, "infinite limit"),
	refusal(edit("x + y", "x + inf"), 4, "an infinite number is added"),
	refusal(edit("x + y", "1e308 x + 1e308 x"), 4, "add up"),
	refusal(objective("+ 1e308 x + 1e308 x"), 0, "add up"),
	refusal(objective("+ 1e308 x^2"), 0, "add up"),
	refusal(objective("+ [ x^2 ]"), 2, "followed by / 2"),
	refusal(objective("+ [ x^2 ] / 4"), 2, "followed by / 2"),
	refusal(objective("+ [ x^2 + y ] / 2"), 2, "^ or *"),
	refusal(objective("+ [ x^2"), 3, "+, - or ]"),
	refusal(objective("+ x^3"), 2, "the exponent 2"),
	refusal(with("Bounds\n 2 x <= 1"), 7, "no coefficient"),
	refusal(with("Bounds\n x + y <= 1"), 7, "one variable"),
	refusal(with("Bounds\n 1 <= x + y"), 7, "one variable"),
	refusal(with("Bounds\n x <= y"), 7, "a number"),
	refusal(with("Bounds\n b: x <= 1"), 7, "no name"),
	refusal(with("Bounds\n x >= 1e20"), 7, "infinite bound"),
}

func TestRefused(t *testing.T) {
	for _, c := range refused {
		_, err := Parse(c.Text)
		c.Check(t, err)
	}
}

// A file that lost its end must never pass for a smaller model.
func TestEveryTruncationIsRefused(t *testing.T) {
	text := strings.TrimSpace(with("Bounds\n -1 <= x <= 25"))
	for size := range len(text) {
		if m, err := Parse(text[:size]); err == nil {
			t.Errorf("%q gives %+v", text[:size], m)
		}
	}
}

func TestOtherFilesAreNotTakenForIt(t *testing.T) {
	for _, text := range []string{"NAME min\nROWS\n", "* Maximize\n", "min,max\n1,2\n", "OBJSENSE\n MAX\n"} {
		if Begins(text) {
			t.Errorf("%q begins as LP", text)
		}
	}
	if !Detect(plain) || Detect("min max test\n1 2 <5\n") {
		t.Error("a model and a table are confused")
	}
}

// FuzzParse also requires that a model is unchanged by being written and read again.
func FuzzParse(f *testing.F) {
	for _, c := range accepted {
		f.Add(c.text)
	}
	for _, c := range refused {
		f.Add(c.Text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		Detect(text)
		m, err := Parse(text)
		if err != nil {
			_ = textfiletest.CheckFault(t, text, err)
			return
		}
		programtest.CheckInvariants(t, m)
		if isWritable(m) {
			checkRoundTrip(t, m)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	banded := func(n int) string {
		var text strings.Builder
		text.WriteString("Minimize\n x0\nSubject To\n")
		for i := range n {
			fmt.Fprintf(&text, " r%[1]d: -0.25 x%[1]d + 3 x%d + 7.125 x%d <= 1\n", i, (i+1)%n, (i+9)%n)
		}
		return text.String() + "End\n"
	}
	textfiletest.Benchmark(b, 10_000, banded, func(text string) error {
		_, err := Parse(text)
		return err
	})
}
