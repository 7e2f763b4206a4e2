package table

import (
	"strings"
	"testing"
)

func TestOtherFormatsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"NFG 1 R \"Pennies\" { \"Row\" \"Column\" } { 2 2 }\n\n1 -1 -1 1\n-1 1 1 -1\n": "use nehpe game",
		"* diet\nNAME diet\nrows\n N cost\nCOLUMNS\n x cost 1\nENDATA\n":               "use nehpe qp",
		"Maximize\n 3 x\nSubject To\n x <= 4\nEnd\n":                                   "use nehpe qp",
		"+1 1:0.5 3:2\n-1 2:4\n": "use nehpe lasso",
	} {
		_, dataErr := Parse(text, Options{})
		_, payoffsErr := ParsePayoffs(text, Options{})
		for _, err := range []error{dataErr, payoffsErr} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %v, want %q", text, err, want)
			}
		}
	}
	for _, text := range []string{"name rows\n1 2\n", "Rows\nN cost\n1 2\n", "NFG,EFG\n1,2\n", "min max\n1 2\n"} {
		if _, err := Parse(text, Options{}); err != nil {
			t.Errorf("%q is a table: %v", text, err)
		}
	}
}

func TestAdviceNamesTheFix(t *testing.T) {
	const houses = "id,Area (m²),Price (k€),Price per m²\n1,50,300,6\n"
	for _, c := range []struct{ text, target, want string }{
		{houses, "area", `did you mean "Area (m²)", column 2?`},
		{houses, "price_k", `did you mean "Price (k€)", column 3?`},
		{houses, "price", `the names are "id", `},
		{houses, "?", `the names are "id", `},
		{"id,a,b\nx,1,2\nTotal,,6\ny,3,4\n", "b", `line 3, column 1: the row is labelled "Total"`},
		{"id,a,b\nx,1,2\ny,3,4\nTotal,,6\n", "b", `line 4, column 1: the last row is labelled "Total"`},
	} {
		_, err := Parse(c.text, Options{Target: c.target, Drop: []string{"id"}})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("--target %s: got %v, want %q", c.target, err, c.want)
		}
	}
}
