package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/format/textfile/textfiletest"
)

const (
	rows      = "1.5,-2,1200\n0.25,4,7\n"
	namedRows = "[a b] c [1.5 -2 0.25 4] [1200 7]"
	bareRows  = "[1 2] 3 [1.5 -2 0.25 4] [1200 7]"
)

func drop(columns ...string) Options { return Options{Drop: columns} }

var twoClasses = Options{TwoClasses: true}

// reading is an input with what must be read from it, and the start of each warning, on a line of its own.
type reading struct {
	name, text    string
	options       Options
	want, warning string
}

func (c reading) check(t *testing.T, got string, warnings []string) {
	t.Helper()
	if got != c.want {
		t.Errorf("%s: got %s, want %s", c.name, got, c.want)
	}
	if !slices.EqualFunc(warnings, slices.Collect(strings.Lines(c.warning)), func(got, want string) bool { return strings.HasPrefix(got, strings.TrimSpace(want)) }) {
		t.Errorf("%s: warnings %q, want %q", c.name, warnings, c.warning)
	}
}

var tables = []reading{
	{name: "clean", text: "a,b,c\n" + rows, want: namedRows},
	{name: "no header", text: rows, want: bareRows},
	{name: "a mark does not make a header", text: "\ufeff1,2\r\n3,4\r\n", want: "[1] 2 [1 3] [2 4]"},
	{name: "one row", text: "a,b\n1,2", want: "[a] b [1] [2]"},
	{name: "semicolons and decimal commas", text: "a;b;c\n1,5;-2;1.200\n0,25;4;7", want: namedRows},
	{name: "tabs and grouping spaces", text: "a\tb\tc\n1,5\t−2\t1 200,0\n0,25\t4\t7", want: namedRows},
	{name: "blanks and decimal commas", text: " 1,5  -2 \t1200\n0,25 4 7 \n", want: bareRows},
	{name: "blanks and a comma in every row", text: "1,5 2\n3,5 4\n", want: "[1] 2 [1.5 3.5] [2 4]"},
	{name: "commas and spaces", text: "a, b, c\n1.5, -2, 1200\n0.25 ,\t4 , 7", want: namedRows},
	{name: "commas and a tab at the end", text: "1.5,-2,1200\t\n0.25,4,7\t\n", want: bareRows},
	{name: "quotes", text: "\"a\",'b',“c”\n\"1.5\",\"-2\",\"1,200\"\n0.25,4,7", want: namedRows},
	{name: "quoted decimal commas", text: "a,b,c\n\"1,5\",-2,1200\n\"0,25\",4,7", want: namedRows},
	{name: "apostrophes", text: "a;b;c\n1.5;-2;1'200\n0.25;4;7", want: namedRows},
	{name: "Markdown", text: "| a | b | c |\n|---|--:|---|\n| 1.5 | -2 | 1200 |\n| 0.25 | 4 | 7 |", want: namedRows},
	{name: "Excel's sep line", text: "sep=;\na;b;c\n1.5;-2;1200\n0.25;4;7", want: namedRows},
	{name: "title", text: "Results, \"final\"\n\na,b,c\n" + rows, want: namedRows},
	{name: "padded title and empty rows", text: "Run 7,,\n,,\na,b,c\n\n1.5,-2,1200\n , ,\n0.25,4,7\n\n", want: namedRows},
	{name: "title and no header", text: "Results\n" + rows, want: bareRows},
	{name: "title with a number", text: "Rows,2\n\na,b,c\n" + rows, want: namedRows, warning: "line 1: skipped as a title"},
	{name: "title as wide as the table", text: "My own data\na b c\n1.5 -2 1200\n0.25 4 7", want: namedRows, warning: "line 1: skipped"},
	{name: "title with a number, as wide as the table", text: "Rows,2\na,b\n1,2", want: "[a] b [1] [2]", warning: "line 1: skipped"},
	{name: "remarks", text: "# made 2024, 3, 1\n# a,b,c\n1.5,-2,1200\n# 9,9,9\n0.25,4,7", want: namedRows},
	{name: "NumPy's header", text: "# a b c\n1.5 -2 1.2e+03\n0.25 4 7", want: namedRows},
	{name: "separators at the end", text: "a,b,c\n1.5,-2,1200,\n0.25,4,7,,\n", want: namedRows},
	{name: "empty column", text: "1,,2\n3,,4", want: "[1] 3 [1 3] [2 4]", warning: "line 1: column 2 is empty"},
	{name: "empty corner and a text column", text: "\ta\tb\tc\ttrain\n1\t1.5\t-2\t1200\tT\n2\t0.25\t  4\t7\tF", options: drop("1", "TRAIN"), want: namedRows},
	{name: "R's row names", text: "\"a\" \"b\" \"c\"\n\"1\" 1.5 -2 1200\n\"2\" 0.25 4 7", options: drop("1"), want: namedRows},
	{name: "pandas' index", text: ",0,1\n0,5,6\n1,7,8", want: "[1 0] 1 [0 5 1 7] [6 8]", warning: "line 1: column 1 has no name"},
	{name: "anything in a dropped column", text: "a,b,n,c\n1.5,-2,\"x,\n\"\"y\"\"\",1200\n0.25,4,,7", options: drop("n"), want: namedRows},
	{name: "numbers in dropped text", text: "a\tn\tb\tc\n1.5\tRoom 1 2\t-2\t1200\n0.25\tRoom 3 4\t4\t7", options: drop("2"), want: namedRows},
	{name: "target by name", text: "C,a,b\n1200,1.5,-2\n7,0.25,4", options: Options{Target: "c"}, want: "[a b] C [1.5 -2 0.25 4] [1200 7]"},
	{name: "exact name first", text: "a,A\n1,2", options: Options{Target: "a"}, want: "[A] a [2] [1]"},
	{name: "decomposed accent", text: "e\u0301,x\n1,2", options: Options{Target: "É"}, want: "[x] e\u0301 [2] [1]"},
	{name: "position with a plus", text: "2,1\n5,6", options: Options{Header: WithHeader, Target: "+1"}, want: "[1] 2 [6] [5]"},
	{name: "numbers as names", text: "Sales\nid,2019\n5,6", options: Options{Header: WithHeader}, want: "[id] 2019 [5] [6]"},
	{name: "counting first row", text: "0,1,2\n5,6,7", want: "[1 2] 3 [0 1 5 6] [2 7]", warning: "line 1: read as data"},
	{name: "counting first row, told", text: "0,1,2\n5,6,7", options: Options{Header: WithoutHeader}, want: "[1 2] 3 [0 1 5 6] [2 7]"},
	{name: "late decimal comma", text: "1,234;2.000\n3;0,5", want: "[1] 2 [1.234 3] [2000 0.5]"},
	{name: "late decimal point", text: "1,234;2.000\n3;0.5", want: "[1] 2 [1234 3] [2 0.5]"},
	{name: "told decimal comma", text: "1,234;2", options: Options{Decimal: DecimalComma}, want: "[1] 2 [1.234] [2]"},
	{name: "three decimals", text: "1.234\t2", want: "[1] 2 [1.234] [2]"},
	{name: "text classes", text: "x,y\n1,yes\n2,No\n3,YES", options: twoClasses, want: "[x] y [1 2 3] [1 -1 1] [No yes]"},
	{name: "text classes, no header", text: "1,M\n2,R", options: twoClasses, want: "[1] 2 [1 2] [-1 1] [M R]"},
	{name: "numeric classes", text: "5,10\n6,9\n7,10.0", options: twoClasses, want: "[1] 2 [5 6 7] [1 -1 1] [9 10]"},
	{name: "signs as classes", text: "5,+\n6,-", options: twoClasses, want: "[1] 2 [5 6] [1 -1] [- +]"},
}

func TestTables(t *testing.T) {
	for _, c := range slices.Concat(tables, firstRows, textColumns, missingValues) {
		d, err := textfile.Parse(strings.NewReader(c.text), func(text string) (*Data, error) { return Parse(text, c.options) })
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		got := fmt.Sprintf("%v %s %v %v", d.Names, d.TargetName, d.X, d.Y)
		if c.options.TwoClasses {
			got += fmt.Sprintf(" %v", d.Classes)
		}
		c.check(t, got, d.Warnings)
	}
}

type refusal struct {
	textfiletest.Refusal
	options Options
}

func refuse(text, position, cause string, options ...Options) refusal {
	r := refusal{Refusal: textfiletest.Refusal{Name: strconv.Quote(text), Text: text, Position: position, Cause: cause}}
	if len(options) > 0 {
		r.options = options[0]
	}
	return r
}

var refusedTables = []refusal{
	refuse("a,b\n1,\n3,4", "line 2, column 2", `1 in "b"; the first is an empty cell`),
	refuse("1\t\t3\n4\t5\t6", "line 1, column 2", "empty"),
	refuse("a,b,c\n1,2,\n3,4,", "line 2, column 3", `"c" has no values`),
	refuse("a,b\n1,2\n\n3,x", "line 4, column 2", `"x" under "b" is not a finite number`),
	refuse("1,2\n3,NaN", "line 2, column 2", "--skip-missing"),
	refuse("1,2\n3,1e999", "line 2, column 2", "not a finite number"),
	refuse("1,2\n#N/A,3", "line 2, column 1", "--skip-missing"),
	refuse("1,2\n3/4,5", "line 2, column 1", "not a finite number"),
	refuse("1,oops,3\n4,5,6", "line 1, column 2", "--header"),
	refuse("NA,NA\n4,5", "line 1, column 1", "--skip-missing"),
	refuse("NA,NA,yes\n4,5,no\n6,7,yes", "line 1, column 1", "--skip-missing", twoClasses),
	refuse("x,y\nNA,yes\n4,no\n6,yes", "line 2, column 1", "--skip-missing", twoClasses),
	refuse("a,b,c\nkg,m,s\n1,2,3", "line 2, column 1", `"kg" under "a"`),
	refuse("a,b\n1,2\na,b\n3,4", "line 3, column 1", "not a finite number"),
	refuse("a,b\n1,2", "line 1, column 1", "not a finite number", Options{Header: WithoutHeader}),
	refuse("n,x,y\nAl,1,2", "line 2, column 1", "--drop n"),
	refuse("n,x,y\nAl,1,2\nBo,3,4\nTotal,4,6", "line 4, column 1", "remove it", drop("n")),
	refuse("1,2\n3,4,5\n6,7,8", "line 1, column 3", "has 3 columns, but this row has 2"),
	refuse("n,x,y\nAl,1\nBo,3,4\nCy,5,6", "line 2, column 3", "this row has 2", drop("n")),
	refuse("Al,1\nBo,3,4\nCy,5,6", "line 1, column 3", "this row has 2", drop("1")),
	refuse("a,b\n1,2\n3,4\n1,200,5", "line 4, column 3", "needs quotes"),
	refuse("a,b\n1,5,2,5\n3,5,4,5", "line 1, column 3", "this row has 2"),
	refuse("a,b,c\n1,2\n3,4", "line 1, column 3", "this row has 3"),
	refuse(strings.Repeat("1,,2\n", sampleRows)+"1,5,2", "line 65, column 2", "empty above it"),
	refuse("1,\"x,2\n3,y,4\n5,\"z\",6", "line 1, column 2", "not closed", drop("2")),
	refuse("1,234;5\n6;7", "line 1, column 1", "could be 1234 or 1.234"),
	refuse("1.234;5\n6;7", "line 1, column 1", "--decimal"),
	refuse("1.234,\"5,678\"\n6,7", "line 1, column 2", "--decimal"),
	refuse("1.5;2\n3;4,5", "line 2, column 2", `another decimal mark than "1.5" at line 1, column 1`),
	refuse("1.5;2", "line 1, column 1", "--decimal names", Options{Decimal: DecimalComma}),
	refuse("1;2\n12,34,5;2", "line 2, column 1", "not a finite number"),
	refuse("a,b", "line 1, column 1", "no row of numbers"),
	refuse("1,2", "line 1", "no row of numbers", Options{Header: WithHeader}),
	refuse(",,\n,,", "", "empty"),
	refuse("y\n1\n2", "line 2", "at least one other column"),
	refuse("a,b\n1,2", "line 1", `the names are "a", "b"`, Options{Target: "z"}),
	refuse("a,b\n1,2", "line 1", "from 1 to 2", drop("3")),
	refuse("1,2", "", "no header was found", drop("a")),
	refuse("a,a\n1,2", "line 1", "columns 1 and 2", Options{Target: "a"}),
	refuse("2,1\n1,2", "line 1", "both a position and the name", Options{Header: WithHeader, Target: "1"}),
	refuse("a,b\n1,2", "", "also in --drop", Options{Target: "a", Drop: []string{"1"}}),
	refuse("a,b\n1,2", "", "leaves no column", drop("a", "b")),
	refuse("1,a\n2,b\n3,c", "line 3, column 2", "third class", twoClasses),
	refuse("1,a\n2,?\n3,a", "line 2, column 2", "--skip-missing", twoClasses),
	refuse("1,a\n2,A", "", "must have two classes", twoClasses),
	refuse("y,x\na,1\nb,2", "line 2, column 1", "classes in --target", twoClasses),
}

func TestRefusedTables(t *testing.T) {
	for _, c := range slices.Concat(refusedTables, refusedColumns) {
		_, err := Parse(c.Text, c.options)
		c.Check(t, err)
	}
}

func TestColumnLimit(t *testing.T) {
	s := scanner{rest: strings.Repeat(",", MaxColumns), line: 1, separator: ','}
	_, err := s.next(make([]string, 0, MaxColumns))
	refuse("", "line 1", "limit").Check(t, err)
}

const (
	labelled = "[U D] [L R] [3 -1 0.75 2]"
	numbered = "[1 2] [1 2] [3 -1 0.75 2]"
)

var payoffTables = []reading{
	{name: "bare", text: "3 -1\n3/4 2", want: numbered},
	{name: "empty corner", text: ",L,R\nU,3,-1\nD,0.75,2", want: labelled},
	{name: "named corner and title", text: "A game\nrow\\col;L;R\nU;3;-1\nD;3/4;2", want: labelled},
	{name: "aligned", text: "   L  R\nU  3 -1\nD 3/4 2", want: labelled},
	{name: "column labels", text: "L,R\n3,-1\n.75,2", want: "[1 2] [L R] [3 -1 0.75 2]"},
	{name: "row labels", text: "U,3,-1\nD,.75,2", want: "[U D] [1 2] [3 -1 0.75 2]"},
	{name: "numbered", text: ",1,2\n1,3,-1\n2,.75,2", want: numbered},
	{name: "numbered rows", text: ",L,R\n10,3,-1\n20,.75,2", want: "[10 20] [L R] [3 -1 0.75 2]"},
	{name: "numbered columns", text: ",10,20\nU,3,-1\nD,.75,2", want: "[U D] [10 20] [3 -1 0.75 2]"},
	{name: "aligned numbered columns", text: "  1 2\nU 3 -1\nD .75 2", want: "[U D] [1 2] [3 -1 0.75 2]"},
	{name: "aligned numbered rows", text: "  L R\n1 3 -1\n2 .75 2", want: "[1 2] [L R] [3 -1 0.75 2]", warning: "line 1: read as a header"},
	{name: "perhaps numbered rows", text: "n,L\n1,5\n2,6", want: "[1 2] [n L] [1 5 2 6]", warning: "line 2: column 1 is read as payoffs"},
	{name: "perhaps numbered columns", text: "n,1,2\nU,5,6", want: "[n U] [1 2] [1 2 5 6]", warning: "line 1: read as data"},
	{name: "decimal comma", text: "3;-1\n0,75;2", want: numbered, warning: `line 2: "0,75" is read as one number`},
	{name: "numbers as labels", text: ",10,20\n10,3,-1\n20,.75,2", want: "[10 20] [10 20] [3 -1 0.75 2]"},
	{name: "other numbers as labels", text: ",10,20\n5,3,-1\n7,.75,2", want: "[5 7] [10 20] [3 -1 0.75 2]", warning: "line 1: read as the header"},
	{name: "aligned numbers as labels", text: "  10 20\n5 3 -1\n7 .75 2", options: Options{Header: WithHeader}, want: "[5 7] [10 20] [3 -1 0.75 2]", warning: "line 1: read as a header"},
	{name: "a named corner and numbers", text: "bid,10,20\nU,3,-1\nD,.75,2", want: "[bid U D] [1 2] [10 20 3 -1 0.75 2]", warning: "line 1: read as data"},
	{name: "a first row that counts", text: "0,1\n1,0", want: "[1 2] [1 2] [0 1 1 0]"},
	{name: "pairs", text: "3,-3 -1,1\n3/4,-3/4 2,-2", want: numbered + " [-3 1 -0.75 -2]"},
	{name: "pairs with spaces", text: "    L      R\nU 3, -3  -1, 1\nD .75, 0  2, 5", want: labelled + " [-3 1 0 5]"},
	{name: "pairs in brackets", text: ",L,R\nU,(3, -3),(-1,1)\nD,[.75; 0],( 2 , 5 )", want: labelled + " [-3 1 0 5]"},
	{name: "pairs in quotes", text: "\"3,-3\",\"-1,1\"\n\"3/4,0\",\"2,5\"", want: numbered + " [-3 1 0 5]"},
	{name: "pairs that pass for numbers", text: "1,0 0,1\n0,1 1,0", want: "[1 2] [1 2] [1 0 0 1] [0 1 1 0]", warning: `line 1: "1,0" is read as two`},
	{name: "the same as numbers", text: "1,0 0,1\n0,1 1,0", options: Options{Decimal: DecimalComma}, want: "[1 2] [1 2] [1 0.1 0.1 1]"},
	{name: "told pairs", text: "1,0 0,2\n0,1 1,0", options: Options{Decimal: DecimalPoint}, want: "[1 2] [1 2] [1 0 0 1] [0 2 1 0]"},
	{name: "numbers with several sums", text: "1,0 0,2\n0,1 1,0", want: "[1 2] [1 2] [1 0.2 0.1 1]", warning: `line 1: "1,0" is read as one`},
	{name: "two columns are no pairs", text: "1,-1\n-1,1", want: "[1 2] [1 2] [1 -1 -1 1]"},
	{name: "pairs with a slash", text: "1/-1 -1/1", want: "[1] [1 2] [-1 -1]", warning: `line 1: "1/-1" is read as a fraction`},
	{name: "an even first row", text: "-1 0 1\n2 0 5", want: "[1 2] [1 2 3] [-1 0 1 2 0 5]"},
	{name: "one column of decimals", text: "\"1,0\"\n\"0,1\"\n\"1,0\"\n\"0,1\"", want: "[1 2 3 4] [1] [1 0.1 1 0.1]", warning: `line 1: "1,0" is read as one`},
	{name: "two decimals with one sum", text: "1,2;2,1", want: "[1] [1 2] [1.2 2.1]", warning: `line 1: "1,2" is read as one`},
	{name: "one cell", text: "5", want: "[1] [1] [5]"},
	{name: "one column", text: "5\n6", want: "[1 2] [1] [5 6]"},
}

func TestPayoffs(t *testing.T) {
	for _, c := range payoffTables {
		p, err := ParsePayoffs(c.text, c.options)
		if err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		got := fmt.Sprint(p.RowNames, p.ColumnNames, p.Values)
		if p.Opposing != nil {
			got += fmt.Sprint(" ", p.Opposing)
		}
		c.check(t, got, p.Warnings)
	}
}

var refusedPayoffs = []refusal{
	refuse("3,4\nx,5", "line 2, column 1", "not a finite number"),
	refuse(",4\n6,5", "line 1, column 1", "empty"),
	refuse("NA,4\nNA,5", "line 1, column 1", "not a finite number"),
	refuse("5%,4\n6%,5", "line 1, column 1", "not a finite number"),
	refuse("3,4\n1/0,5", "line 2, column 1", "not a finite number"),
	refuse("1,-1 0,0\n0,0 1", "line 1, column 1", "a cell is the row player's payoff"),
	refuse("(1, -1) 0\n0 (1, -1)", "line 1, column 1", "a cell is the row player's payoff"),
	refuse("L,R\n1,5,2,5\n3,5,4,5", "line 1, column 3", "this row has 2"),
	refuse("1,234;5,678\n2,345;1,111", "line 1, column 1", "--decimal"),
	refuse(",1,1\n6,5,4\n7,5,4", "line 1, column 1", "empty"),
	refuse(strings.Repeat("x,5\n", sampleRows)+"3,4", "line 65, column 1", "column of labels"),
}

func TestRefusedPayoffs(t *testing.T) {
	for _, c := range refusedPayoffs {
		_, err := ParsePayoffs(c.Text, c.options)
		c.Check(t, err)
	}
}

// write lays out a random table in a random style, and returns it with its numbers.
func write(random *rand.Rand) (string, []float64) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	separator, mark, quote := pick(",", ", ", ";", "; ", "\t", " ", "   ", "|"), pick(".", ","), pick("", "", `"`)
	if mark == "," && separator[0] == ',' {
		quote = `"`
	}
	width, end := 2+random.IntN(5), pick("\n", "\n\n", " \n", separator+"\n")
	var text strings.Builder
	var values []float64
	line := func(cell func(j int) string) {
		cells := make([]string, width)
		for j := range cells {
			cells[j] = quote + cell(j) + quote
		}
		text.WriteString(strings.Join(cells, separator) + end)
	}
	text.WriteString(pick("", "", "Measurements\n", "Survey of 2024, part 2\n\n", "# made by hand; 3 runs\n"))
	if random.IntN(2) == 0 {
		line(func(j int) string { return "x" + strconv.Itoa(j) })
	}
	decimals := random.IntN(3)
	for range 3 + random.IntN(6) {
		line(func(int) string {
			cell := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(4)), 'f', decimals, 64)
			value, _ := strconv.ParseFloat(cell, 64)
			values = append(values, value)
			return strings.Replace(cell, ".", mark, 1)
		})
	}
	return text.String(), values
}

func TestEveryStyleGivesTheSameNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 3000 {
		text, want := write(random)
		p, err := ParsePayoffs(text, Options{})
		if err != nil {
			t.Fatalf("%v in\n%s", err, text)
		}
		if diff := cmp.Diff(want, p.Values); diff != "" {
			t.Fatalf("%s in\n%s", diff, text)
		}
	}
}

func TestProstate(t *testing.T) {
	content, err := os.ReadFile("../../../../shared/data/regression/prostate.data")
	if err != nil {
		t.Skip("the prostate data are not in ../shared/data")
	}
	d, err := Parse(string(content), drop("1", "train"))
	if err != nil {
		t.Fatal(err)
	}
	if d.Rows != 97 || d.Cols != 8 || d.TargetName != "lpsa" || d.Names[0] != "lcavol" || d.Warnings != nil {
		t.Errorf("got %d×%d, names %q, target %q, warnings %q", d.Rows, d.Cols, d.Names, d.TargetName, d.Warnings)
	}
}

func FuzzParse(f *testing.F) {
	for i, c := range slices.Concat(tables, firstRows, textColumns, missingValues, payoffTables) {
		f.Add(c.text, uint8(0), strings.Join(c.options.Drop, ","))
		f.Add(c.text, uint8(i), "")
	}
	for _, c := range slices.Concat(refusedTables, refusedColumns, refusedPayoffs) {
		f.Add(c.Text, uint8(0), strings.Join(c.options.Drop, ","))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8, dropped string) {
		options := Options{Header: Header(choice % 3), Decimal: Decimal(choice / 3 % 3), TwoClasses: choice/9%2 == 1, SkipMissing: choice/18%2 == 1}
		if choice/36%3 == 1 {
			options.Categorical = []string{"1"}
		}
		if dropped != "" {
			options.Drop = strings.Split(dropped, ",")
		}
		checkMatrix := func(values []float64, rows, columns int) {
			notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
			if len(values) == 0 || len(values) != rows*columns || slices.ContainsFunc(values, notFinite) {
				t.Fatalf("got %d×%d: %v", rows, columns, values)
			}
		}
		if d, err := Parse(text, options); err != nil {
			_ = textfiletest.CheckFault(t, text, err)
		} else {
			checkMatrix(d.X, d.Rows, len(d.Names))
			checkMatrix(d.Y, d.Rows, 1)
		}
		if p, err := ParsePayoffs(text, options); err != nil {
			_ = textfiletest.CheckFault(t, text, err)
		} else {
			checkMatrix(p.Values, len(p.RowNames), len(p.ColumnNames))
		}
	})
}

// BenchmarkParse reads tables of 1000 columns.
func BenchmarkParse(b *testing.B) {
	table := func(rows int) string {
		random := rand.New(rand.NewPCG(5, 6))
		var text []byte
		for range rows {
			for range 1000 {
				text = append(strconv.AppendFloat(text, random.NormFloat64(), 'f', 6, 64), ',')
			}
			text[len(text)-1] = '\n'
		}
		return string(text)
	}
	textfiletest.Benchmark(b, 500, table, func(text string) error {
		_, err := Parse(text, Options{})
		return err
	})
}
