package table

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// beside returns a table of one column "c" with the given cells, and a target that counts the rows.
func beside(cells ...string) string {
	text := "c,y\n"
	for i, cell := range cells {
		text += fmt.Sprintf("%q,%d\n", cell, i+1)
	}
	return text
}

// twice is beside with each cell repeated, and another feature.
func twice(cells ...string) string {
	return "x," + strings.ReplaceAll(strings.TrimSpace(beside(slices.Concat(cells, cells)...)), "\n", "\n7,")
}

const (
	asCategories = "read as categories"
	secondOfTwo  = " y [0 1 0 1] [1 2 3 4]"
)

var (
	skip        = Options{SkipMissing: true}
	categorical = Options{Categorical: []string{"c"}}
)

var textColumns = []reading{
	{name: "levels", text: beside("sw", "nw", "se", "sw", "nw"), want: "[c=se c=sw] y [0 1 0 0 1 0 0 1 0 0] [1 2 3 4 5]",
		warning: `read as categories, with an indicator for each level but the first: "c" (3 levels from "nw")`},
	{name: "in the file's order", text: "a,c,b,y\n1,u,2,3\n4,v,5,6\n7,u,8,9", want: "[a c=v b] y [1 0 2 4 1 5 7 0 8] [3 6 9]", warning: asCategories},
	{name: "no header", text: "u,1\nv,2\nu,3\nv,4", want: "[1=v] 2 [0 1 0 1] [1 2 3 4]", warning: asCategories},
	{name: "sorted without regard to case", text: beside("ant", "Bee", "ant", "Bee"), want: "[c=Bee]" + secondOfTwo, warning: asCategories},
	{name: "respelt levels", text: beside("No way", "Yes", "no  way.", "ＹＥＳ"), want: "[c=Yes]" + secondOfTwo, warning: asCategories + "\n" + `"No way" and "no  way." under "c" are read as one`},
	{name: "accents", text: beside("a", "é", "a", "e\u0301"), want: "[c=é]" + secondOfTwo, warning: asCategories},
	{name: "letter case, told", text: beside("AA", "Aa", "AA", "Aa"), options: categorical, want: "[c=Aa]" + secondOfTwo, warning: asCategories},
	{name: "codes, told", text: beside("9", "10", "9.0", "10"), options: categorical, want: "[c=10]" + secondOfTwo, warning: asCategories},
	{name: "names, told", text: beside("b", "a"), options: categorical, want: "[c=b] y [1 0] [1 2]", warning: asCategories},
	{name: "a number among words", text: beside("u", "v", "u", "v", "500"), want: "[c=u c=v] y [1 0 0 1 1 0 0 1 0 0] [1 2 3 4 5]", warning: asCategories},
	{name: "signs", text: beside("+", "-", "+", "-"), want: "[c=-]" + secondOfTwo, warning: asCategories},
	{name: "None as a level", text: beside("Brick", "None", "Brick", "None"), want: "[c=None]" + secondOfTwo, warning: asCategories},
	{name: "ranges", text: beside("10-19", "1990-99", "10-19", "1990-99"), want: "[c=1990-99]" + secondOfTwo, warning: asCategories},
	{name: "months", text: beside("June", "May", "June", "May"), want: "[c=May]" + secondOfTwo, warning: asCategories},
	{name: "two with a unit", text: beside("2WD", "4WD", "2WD", "4WD"), want: "[c=4WD]" + secondOfTwo, warning: asCategories},
	{name: "one level", text: twice("u"), want: "[x] y [7 7] [1 2]", warning: "left out, as the same in every row"},
	{name: "truth values", text: beside("False", "TRUE", "0", "true"), want: "[c]" + secondOfTwo},
	{name: "truth values as the target", text: "x,y\n5,True\n6,False", want: "[x] y [5 6] [1 0]"},
	{name: "decimal commas shown late", text: "c;y\nu;1,234\nv;2\nu;0,5", want: "[c=v] y [0 1 0] [1.234 2 0.5]", warning: asCategories},
	{name: "words only", text: "Survey 2024\ncap;eat\nflat;no\nround;yes\nflat;yes", options: twoClasses, want: "[cap=round] eat [0 1 0] [-1 1 1] [no yes]", warning: asCategories},
	{name: "words only, no header", text: "u p\nv e\nu e\nv p", options: twoClasses, want: "[1=v] 2 [0 1 0 1] [1 -1 -1 1] [e p]", warning: asCategories},
	{name: "words only, a name that recurs", text: "a,b,ok\nu,u,ok\nu,v,no\nv,v,ok", options: twoClasses, want: "[a=v b=v] ok [0 0 0 1 1 1] [1 -1 1] [no ok]",
		warning: "line 1: read as the header, though only some\n" + asCategories},
}

const leftOut = "left out for a missing value: "

var missingValues = []reading{
	{name: "every spelling", text: beside("", "NA", "5", "n/a", "NaN", "?", "null", "#N/A", "None", "-", "<NA>", "#DIV/0!"), options: skip,
		want: "[c] y [5] [3]", warning: leftOut + "11 of 12 rows"},
	{name: "in the target", text: "x,y\n1,\n2,3", options: skip, want: "[x] y [2] [3]", warning: leftOut + "1 of 2"},
	{name: "in the classes", text: "x,y\n1,a\n2,NA\n3,b\nNA,c", options: Options{SkipMissing: true, TwoClasses: true}, want: "[x] y [1 3] [-1 1] [a b]", warning: leftOut + "2 of 4"},
	{name: "in a dropped column", text: "n,x,y\n,1,2\n7,3,4", options: Options{SkipMissing: true, Drop: []string{"n"}}, want: "[x] y [1 3] [2 4]"},
	{name: "among truth values", text: beside("True", "None", "False"), options: skip, want: "[c] y [1 0] [1 3]", warning: leftOut},
	{name: "a level of skipped rows alone", text: "c,y\na,NA\nb,1\nc,2\nb,3\nc,4\n,5", options: skip, want: "[c=c]" + secondOfTwo, warning: leftOut + "2 of 6\n" + asCategories},
	{name: "counted once in two passes", text: "x;y\n1,234;NA\n1,234;2\n3;0,5", options: skip, want: "[x] y [1.234 3] [2 0.5]", warning: leftOut + "1 of 3"},
}

func numberedWords(count int) []string {
	words := make([]string, count)
	for i := range words {
		words[i] = "w" + strconv.Itoa(i)
	}
	return words
}

var refusedColumns = []refusal{
	refuse(twice("1", "2", "oops"), "line 4, column 2", `"oops" under "c" is not a finite number`),
	refuse(twice("x", "x", "5"), "line 2, column 2", "not a finite number"),
	refuse(twice("5", "5", "5", "u", "v"), "line 5, column 2", "not a finite number"),
	refuse("a,b,x,y\n0,0,1,0\nu,v,1,1\n1,w,1,2\n2,3,1,3\n3,4,1,4", "line 3, column 1", "--drop a,b"),
	refuse(twice("0", "2", "True"), "line 4, column 2", "not a finite number"),
	refuse(twice("1", "2", "inf"), "line 4, column 2", "not a finite number", skip),
	refuse("x,y\n1,2\n3,4\nNA,oops", "line 4, column 2", `in the target, "oops"`, skip),
	refuse(twice("$5", "$10"), "line 2, column 2", "numbers with a unit"),
	refuse(twice("5 kg", "7.5 kg", "9kg"), "line 2, column 2", "numbers with a unit"),
	refuse(twice("2024-01-31", "2024-02-29"), "line 2, column 2", "dates or times"),
	refuse(twice("31.1.24 08:00", "3/1/2024"), "line 2, column 2", "dates or times"),
	refuse(twice("Jan 5, 2024", "5-Feb-24"), "line 2, column 2", "dates or times"),
	refuse(twice("08:30", "9:15 pm"), "line 2, column 2", "dates or times"),
	refuse(twice(numberedWords(9)...), "line 2, column 2", "in --categorical, or use --drop c"),
	refuse(twice(slices.Repeat(numberedWords(mostLevels+1), 20)...), "line 2, column 2", "not a few repeated values"),
	refuse("c,x,y\nu,1,2\nu,3,4\nv,5,6\nw,7,8", "line 2, column 1", "not a few repeated values"),
	refuse(beside("u", "u"), "line 2", "needs one that varies"),
	refuse(beside("u", "v"), "line 2, column 1", "too few for a target and a feature"),
	refuse("x,y\n1,a\n2,b\n3,a", "line 2, column 2", "use nehpe logistic"),
	refuse("x,y,z\n1,a,3\n2,b,4", "line 2, column 2", "choose another --target", Options{Target: "y"}),
	refuse("x,y,day\n1,a,1.1.24\n2,b,2.1.24\n3,a,3.1.24", "line 2, column 3", `--drop day (the last column left, "y", is then the target)`, twoClasses),
	refuse("n,x,2020\nAl,1,2\nBo,3,4", "line 1, column 2", "--header"),
	refuse("a,b\nu,v\nv,u\na,b\nu,u", "line 4", "repeats the header", Options{Header: WithHeader, TwoClasses: true}),
	refuse("a,b,y\n1,2,3", "", "is the target", Options{Categorical: []string{"y"}}),
	refuse("x,z,y\n1,NA,2\n,NA,4\n5,6,7", "line 2, column 2", `missing in 2 of 3 rows and in 2 columns: 2 in "z", 1 in "x"; the first is "NA" at line 2; use --skip-missing`),
	refuse("x,z,y\n1,NA,2\n,3,4", "line 2, column 2", "leaves no row"),
	refuse("x,z,y\n1,NA,2\n,3,4", "line 2, column 2", "leaves no row", skip),
	refuse("x,z,y\n1,NA,2\n3,NA,4", "line 2, column 2", `"z" has no values; use --drop z`, skip),
}

func TestOneRefusalHasAllTheFixes(t *testing.T) {
	const text = `id,name,"born, when",age,2,town,ticket,y
1,Al,1990-01-05,30,u1,Bern,17,1.5
2,Bo,1991-02-06,NA,u2,Chur,PC 9,2.5
3,Cy,1990-01-05,50,u3,Bern,18,3.5
4,Di,1991-02-06,60,u4,Chur,21,4.5
`
	options := Options{Header: WithHeader, Drop: []string{"id"}}
	_, err := Parse(text, options)
	if err == nil {
		t.Fatal("accepted")
	}
	list := regexp.MustCompile(`--drop (\S+)\. Also, values are missing in 1 of 4 rows .* --skip-missing`).FindStringSubmatch(err.Error())
	if list == nil || list[1] != "id,name,+3,+5,ticket" {
		t.Fatal(err)
	}
	options.Drop, options.SkipMissing = strings.Split(list[1], ","), true
	d, err := Parse(text, options)
	if err != nil {
		t.Fatal(err)
	}
	want := &Data{
		Rows: 3, Cols: 2, X: []float64{30, 0, 50, 0, 60, 1}, Y: []float64{1.5, 3.5, 4.5}, Names: []string{"age", "town=Chur"}, TargetName: "y",
		Categories: []Category{{"town", []string{"Bern", "Chur"}}}, SkippedRows: 1, Warnings: d.Warnings,
	}
	if diff := cmp.Diff(want, d); diff != "" {
		t.Error(diff)
	}
}

// A table with text and gaps must read as its twin does, which was encoded before it was written.
func TestCategoriesMatchATableOfIndicators(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	words := []string{"amber", "Blue sky", "coal, wet", "dark"}
	for range 300 {
		separator := []string{",", ";", "\t", " "}[random.IntN(4)]
		levels := make([]int, 1+random.IntN(4)) // 1 for a column of numbers
		var header, twinHeader []string
		for j := range levels {
			levels[j], header = 1+random.IntN(len(words)), append(header, "v"+strconv.Itoa(j))
			if levels[j] == 1 {
				twinHeader = append(twinHeader, header[j])
			}
			for _, word := range words[1:levels[j]] {
				twinHeader = append(twinHeader, strconv.Quote(header[j]+"="+word))
			}
		}
		text, twin, skipped := strings.Join(header, separator)+separator+"y\n", strings.Join(twinHeader, ",")+",y\n", 0
		for i := range 30 {
			var cells, twinCells []string
			for _, count := range levels {
				level := random.IntN(count)
				if i < len(words) { // so that every level is in a whole row
					level = count - 1 - i%count
				}
				cell := strconv.Quote(words[level])
				if count == 1 {
					cell = strconv.Itoa(random.IntN(100))
					twinCells = append(twinCells, cell)
				}
				for k := 1; k < count; k++ {
					twinCells = append(twinCells, map[bool]string{false: "0", true: "1"}[k == level])
				}
				cells = append(cells, cell)
			}
			y := strconv.Itoa(i) + ".5\n"
			if i >= len(words) && random.IntN(5) == 0 {
				cells[random.IntN(len(cells))] = "NA"
				skipped++
			} else {
				twin += strings.Join(twinCells, ",") + "," + y
			}
			text += strings.Join(cells, separator) + separator + y
		}
		got, err := Parse(text, skip)
		want, twinErr := Parse(twin, Options{})
		if err != nil || twinErr != nil {
			t.Fatalf("%v and %v in\n%s", err, twinErr, text)
		}
		if !slices.Equal(got.X, want.X) || !slices.Equal(got.Y, want.Y) || !slices.Equal(got.Names, want.Names) || got.SkippedRows != skipped {
			t.Fatalf("got %+v, want %+v, from\n%s", got, want, text)
		}
	}
}
