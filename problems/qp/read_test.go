package qp_test

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/problems/qp"
)

const ranged = `NAME RANGED
ROWS
 N COST
 G FLOOR
 N OTHER
COLUMNS
 X COST -1 FLOOR 1
 X OTHER 100
RHS
 B FLOOR 2 COST -10
RANGES
 R FLOOR 3
ENDATA
`

const quadratic = "NAME\nROWS\n N COST\nCOLUMNS\n X COST -3\n Y COST -3\n%sENDATA\n"

func equation(sense, spread string) string {
	return "NAME\nOBJSENSE\n " + sense + "\nROWS\n N COST\n E ROW\nCOLUMNS\n X COST 1 ROW 1\nRHS\n B ROW 2\nRANGES\n R ROW " +
		spread + "\nBOUNDS\n FR B X\nENDATA\n"
}

func TestFilesWithKnownSolutions(t *testing.T) {
	for name, c := range map[string]struct {
		text      string
		x         vector
		objective float64
		warned    bool
	}{
		"a second N row, a range and a constant": {ranged, vector{5}, 5, false},
		"a name that is a keyword":               {strings.ReplaceAll(ranged, " X ", " RANGES "), vector{5}, 5, false},
		"a positive range, from below":           {equation("MIN", "3"), vector{2}, 2, false},
		"a positive range, from above":           {equation("MAX", "3"), vector{5}, 5, false},
		"a negative range, from below":           {equation("MIN", "-3"), vector{-1}, -1, false},
		"a negative range, from above":           {equation("MAX", "-3"), vector{2}, 2, false},
		"one triangle":                           {fmt.Sprintf(quadratic, "QUADOBJ\n Y Y 2\n X Y 1\n X X 2\n"), vector{1, 1}, -3, false},
		"both triangles":                         {fmt.Sprintf(quadratic, "QMATRIX\n X X 2\n X Y 1\n Y X 1\n Y Y 2\n"), vector{1, 1}, -3, false},
		"the LP format":                          {"Minimize\n -3 x - 3 y + [ 2 x^2 + 2 x*y + 2 y^2 ] / 2\nEnd\n", vector{1, 1}, -3, false},
		"a negative upper bound":                 {fmt.Sprintf(quadratic, "BOUNDS\n UP B X -1\n UP B Y 1\n"), vector{-1, 1}, 0, true},
	} {
		t.Run(name, func(t *testing.T) {
			p, err := qp.Read(strings.NewReader(c.text))
			if err != nil {
				t.Fatal(err)
			}
			result := solve(t, p, qp.Settings{})
			checkSolved(t, p, result, 1e-6)
			if !floats.EqualApprox(result.X, c.x, 1e-9) || !near(result.Objective, c.objective, 1e-9) || len(p.Names) != len(c.x) {
				t.Errorf("%q = %v with the objective %v, want %v and %v", p.Names, result.X, result.Objective, c.x, c.objective)
			}
			if c.warned && len(result.Warnings) == 0 {
				t.Error("no warning")
			}
		})
	}
}

func TestReadNamesTheLine(t *testing.T) {
	_, err := qp.Read(strings.NewReader(strings.Replace(ranged, "OTHER 100", "OTHER ten", 1)))
	if err == nil || !strings.HasPrefix(err.Error(), "qp: line 8") {
		t.Errorf("got %v", err)
	}
}

func TestReadWithALayout(t *testing.T) {
	for layout, want := range map[qp.Layout]string{qp.FreeLayout: "<nil>", qp.FixedLayout: "fixed layout", 7: "Layout 7"} {
		if _, err := qp.ReadWith(strings.NewReader(ranged), qp.ReadOptions{Layout: layout}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("layout %d: got %v, want %s", layout, err, want)
		}
	}
}

// TestPublicProblems solves the Maros–Mészáros and Netlib problems that lie
// beside the checkout, and compares with their published optima.
func TestPublicProblems(t *testing.T) {
	const folder = "../../../shared/data"
	list, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		t.Skip("the public problems are not part of the project, and are absent:", err)
	}
	more, err := os.ReadFile(filepath.Join(folder, "targets.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	reader := csv.NewReader(strings.NewReader(string(list) + string(more)))
	reader.Comma, reader.FieldsPerRecord = '\t', -1
	records, err := reader.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records {
		set, name, command, expected := record[0], record[1], record[2], record[4]
		if command != "qp" || !slices.Contains([]string{"qp", "lp", "infeasible", "hard"}, set) {
			continue
		}
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := readFile(t, filepath.Join(folder, name))
			result := solve(t, p, qp.Settings{})
			want, err := strconv.ParseFloat(expected, 64)
			if err != nil {
				checkInfeasible(t, p, result)
			} else if checkSolved(t, p, result, 1e-6); !near(result.Objective, want, 1e-4) {
				t.Errorf("the objective is %v, want %v", result.Objective, want)
			}
		})
	}
}

// The multipliers run off with x, which makes a distant solution look plausible.
func TestAPublicProblemWithItsCostsReversed(t *testing.T) {
	const name = "../../../shared/data/qp/QGFRDXPN.QPS.gz"
	if _, err := os.Stat(name); err != nil {
		t.Skip("the public problems are not part of the project, and are absent:", err)
	}
	p := readFile(t, name)
	p.Cost = negated(p.Cost)
	checkUnbounded(t, p, solve(t, p, qp.Settings{}))
}

func readFile(t *testing.T, name string) qp.Problem {
	t.Helper()
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	p, err := qp.Read(strings.NewReader(string(data)))
	if err != nil {
		t.Fatal(err)
	}
	return p
}
