package main

import (
	"math"
	"strings"
	"testing"
)

const (
	samples = "testdata/files/"
	penalty = " --alpha 0.01"
)

// The objectives come from other solvers, on the data as their authors meant them.
func TestFilesAsPeopleHaveThem(t *testing.T) {
	for _, c := range []struct {
		line      string
		objective float64
		warning   string
		want      document
	}{
		{"lasso numbered-header.csv --drop 1" + penalty, 0.06118348259524031, "--no-header", document{"names": []any{"1990", "2000"}, "target": "2010"}},
		{"lasso pandas-two.csv" + penalty, 0.05190688775510209, "--no-header", document{"rows": 4.0}},
		{"lasso pandas-two.csv --header" + penalty, 0.05190688775510209, "", document{}},
		{"lasso header-flag.tsv --header --drop +1" + penalty, 0.026043085106382976, "", document{"names": []any{"x", "z"}}},
		{"lasso text-columns.csv" + penalty, 0.327420856903789, `"region" (3 levels from "nw")`, document{
			"names": []any{"age", "sex=m", "smoker=yes", "region=se", "region=sw", "bmi"}, "skipped_rows": 0.0,
			"categories": []any{
				document{"name": "sex", "levels": []any{"f", "m"}}, document{"name": "smoker", "levels": []any{"no", "yes"}},
				document{"name": "region", "levels": []any{"nw", "se", "sw"}},
			},
		}},
		{"lasso missing.csv --skip-missing" + penalty, 0.022444047619047638, "2 of 5 rows", document{"rows": 3.0, "skipped_rows": 2.0, "categories": []any{}}},
		{"lasso hash-name.csv --target 1" + penalty, 0.001828018867924512, "", document{"target": "# of rooms"}},
		{"lasso unicode-break.csv --drop name" + penalty, 0.02936944444444443, "", document{"rows": 3.0}},
		{"game empty-corner.csv", 0, "", document{"names": []any{"10", "20", "30"}, "x": []any{0.25, 0.5, 0.25}}},
		{"game bimatrix.txt", 0, "", document{"x": []any{0.5, 0.5}}},
		{"qp mixed-layout.mps", -12, "--layout", document{}},
		{"qp mixed-layout.mps --layout free", -12, "", document{}},
		{"qp mixed-layout.mps --layout fixed", 0, "", document{}},
		{"qp undeclared-column.mps", -4, `"z" is not in COLUMNS`, document{"names": []any{"x", "z"}}},
		{"lp lp-format.lp", 12, "", document{"names": []any{"x", "y"}, "y_names": []any{"c1"}}},
	} {
		t.Run(c.line, func(t *testing.T) {
			o := nehpe(t, "", strings.Replace(c.line, " ", " "+samples, 1)+" --json --tol 1e-9")
			if got := o.answered(t, exitSolved, c.want)["objective"].(float64); !(math.Abs(got-c.objective) <= 1e-8) {
				t.Errorf("the objective is %v, want %v", got, c.objective)
			}
			if contains(t, o.err, c.warning); c.warning == "" && o.err != "" {
				t.Errorf("it warns: %s", o.err)
			}
		})
	}
}

func TestFilesThatAreRefused(t *testing.T) {
	nehpe(t, "", "lasso "+samples+"missing.csv"+penalty).refused(t, "line 3", "2 of 5 rows", "1 column", "--skip-missing")
	nehpe(t, "", "logistic "+samples+"libsvm-message.svm"+penalty).refused(t, "line 1", `the label "1,2"`)
	nehpe(t, "", "lasso "+samples+"lp-format.lp"+penalty).refused(t, "nehpe qp")
	nehpe(t, "", "qp "+samples+"lp-format.lp --layout wide").refused(t, "fixed or free")
	nehpe(t, "3,3 0,-5\n5,0 1,1\n", "game -").refused(t, "not constant-sum", "row player")
	nehpe(t, "max\n x\nst\n x <= 1.5\nGeneral\n x\nend\n", "lp -").refused(t, "line 5", "integer")
	nehpe(t, "1 1:1\n", "lasso - --categorical 1"+penalty).refused(t, "LIBSVM")
}

func TestCodesAsCategories(t *testing.T) {
	nehpe(t, "zip,y\n10,1\n9,5\n10,1\n9,5\n", "lasso - --alpha 0 --categorical zip --json").
		answered(t, exitSolved, document{"names": []any{"zip=10"}, "x": []any{-4.0}, "intercept": 5.0})
}

// The one feature gives y = 3x, which α = 1 shrinks to 2.
func TestUnusedIndicesKeepTheirPlaces(t *testing.T) {
	const gaps, line = "3 3:1 4:0\n-3 3:-1\n", "lasso - --alpha 1 --tol 1e-15 "
	nehpe(t, gaps, line+"--json").answered(t, exitSolved, document{"x": []any{0.0, 0.0, 2.0, 0.0}, "names": []any{"1", "2", "3", "4"}})
	nehpe(t, "3 0:0 2:1\n-3 2:-1\n", line+"--json").answered(t, exitSolved, document{"x": []any{0.0, 0.0, 2.0}, "names": []any{"0", "1", "2"}})
	nehpe(t, gaps, line+"--json --skip-unused").answered(t, exitSolved, document{"x": []any{2.0, 0.0}, "names": []any{"3", "4"}})
	contains(t, nehpe(t, gaps, line).out, "on 4 columns", "coefficients\n  1   0\n  2   0\n  3   2\n  4   0\n")

	const thirty = "3 30:1\n-3 30:-1\n"
	contains(t, nehpe(t, thirty, line).out, "coefficients (1 of 30; the rest are 0)\n  30   2\n")
	contains(t, nehpe(t, thirty, line+"--full").out, "  29   0\n  30   2\n")

	hashed := nehpe(t, "3 2000000000:1\n-3 2000000000:-1\n", line+"--json")
	hashed.answered(t, exitSolved, document{"x": []any{2.0}, "names": []any{"2000000000"}})
	contains(t, hashed.err, "only the indices in use")
}
