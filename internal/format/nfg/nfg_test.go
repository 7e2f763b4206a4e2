package nfg

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/format/textfile"
	"github.com/nehpe/nehpe/internal/format/textfile/textfiletest"
)

const prologue = `NFG 1 R "t" { "A" "B" }` + "\n"

var sameGame = []string{
	prologue + "{ 2 3 }\n1 -1 4 -4 3/4 -3/4 0 0 -2.5 2.5 1 -1",
	`nfg 1 d "t"{"A""B"}{2 3}"a {remark}"1,-1,4,-4,.75,-.75,0,0,-5/2,25e-1,1,-1`,
	prologue + `{ { "1" "2" } { "" "" "" } } "" 1 -1 4 -4 3/4 -3/4 0 0 -2.5 2.5 1 -1`,
	prologue + `{ { "1" "2" } { "1" "2" "3" } }
"two
lines"
{ { "x" 4, -4 } { "" 1, -1 } { "" 3/4 -3/4 } { "unused" 9, 9 } { "}" -2.5, 2.5 } }
2 1 3 0 5 2`,
}

func TestFormsGiveTheSameGame(t *testing.T) {
	want := [2][3]float64{{1, 0.75, -2.5}, {4, 0, 1}}
	for _, text := range sameGame {
		g, err := Parse(text)
		if err != nil || !Detect(text) {
			t.Fatalf("%q: detected %v, error %v", text, Detect(text), err)
		}
		if !cmp.Equal(g.Strategies, [][]string{{"1", "2"}, {"1", "2", "3"}}) {
			t.Fatalf("%q: strategies %q", text, g.Strategies)
		}
		for i, row := range want {
			for j, payoff := range row {
				if g.Payoff(0, i, j) != payoff || g.Payoff(1, i, j) != -payoff {
					t.Errorf("%q: (%d, %d) pays %v and %v", text, i, j, g.Payoff(0, i, j), g.Payoff(1, i, j))
				}
			}
		}
	}
}

func TestNamesAndThreePlayers(t *testing.T) {
	g, err := Parse(`NFG 1 R "a \"b\"" { "A" "" "C\\" } { { "up" "down" } { "only" } { "l r" "m" } } 1 2 3 4 5 6 7 8 9 10 11 12`)
	if err != nil {
		t.Fatal(err)
	}
	got, want := fmt.Sprintf("%s %q %q", g.Title, g.Players, g.Strategies), `a "b" ["A" "2" "C\\"] [["up" "down"] ["only"] ["l r" "m"]]`
	if got != want || g.Payoff(2, 0, 0, 1) != 9 || g.Payoff(1, 1, 0, 0) != 5 {
		t.Errorf("got %s with payoffs %v", got, g.payoffs)
	}
}

func TestTablesAreNotDetected(t *testing.T) {
	for _, text := range []string{"", "1,2\n3,4", "NFG,other\n1,2", "nfg payoffs\n1 2"} {
		if Detect(text) {
			t.Errorf("detected %q", text)
		}
	}
}

var refused = []textfiletest.Refusal{
	{Name: "extensive form", Text: `EFG 2 R "t"`, Position: "line 1", Cause: "extensive form"},
	{Name: "version", Text: `NFG 2 R "t"`, Position: "line 1", Cause: "NFG 1 R"},
	{Name: "open quote", Text: "NFG 1 R\n\"t\n{", Position: "line 2", Cause: "not closed"},
	{Name: "no players", Text: `NFG 1 R "t" { }`, Position: "line 1", Cause: "player's name"},
	{Name: "too few lists", Text: prologue + "{ 2 }", Position: "line 2", Cause: "for each player"},
	{Name: "too many lists", Text: prologue + "{ 1 1 1 }", Position: "line 2", Cause: "last player"},
	{Name: "no strategies", Text: prologue + "{ 0 1 }", Position: "line 2", Cause: "from 1 to"},
	{Name: "huge", Text: prologue + "{ 1000000 1000000 } 1", Position: "line 2", Cause: "limit"},
	{Name: "large and cut off", Text: prologue + "{ 10000 10000 }\n1 2\n", Position: "line 3", Cause: "cut off"},
	{Name: "too many payoffs", Text: prologue + "{ 1 1 }\n1 2\n3", Position: "line 4", Cause: "the end of the file"},
	{Name: "zero denominator", Text: prologue + "{ 1 1 }\n1/0 2", Position: "line 3", Cause: `"1/0"`},
	{Name: "short outcome", Text: prologue + "{ 1 1 }\n{ { \"\" 1 } } 1", Position: "line 3", Cause: "a payoff"},
	{Name: "decimal commas", Text: prologue + "{ 1 1 }\n{ { \"\" 1,5, -1,5 } } 1", Position: "line 3", Cause: "one payoff for each player"},
	{Name: "unknown outcome", Text: prologue + "{ 1 1 }\n{ { \"\" 1 2 } }\n2", Position: "line 4", Cause: "from 0 to 1"},
}

func TestRefused(t *testing.T) {
	for _, c := range refused {
		_, err := Parse(c.Text)
		c.Check(t, err)
	}
}

func TestGambitsOwnFiles(t *testing.T) {
	paths, _ := filepath.Glob("../../../../shared/data/games/*.nfg")
	if len(paths) == 0 {
		t.Skip("Gambit's games are not in ../shared/data")
	}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		text, err := textfile.Read(bytes.NewReader(content))
		if err != nil {
			t.Fatal(err)
		}
		if _, err := Parse(text); err != nil || !Detect(text) {
			t.Errorf("%s: detected %v, error %v", path, Detect(text), err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range sameGame {
		f.Add(text)
	}
	for _, c := range refused {
		f.Add(c.Text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		g, err := Parse(text)
		if err != nil {
			_ = textfiletest.CheckFault(t, text, err)
			return
		}
		count := len(g.Players)
		for _, names := range g.Strategies {
			count *= len(names)
		}
		notFinite := func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }
		if !Detect(text) || count == 0 || count != len(g.payoffs) || slices.ContainsFunc(g.payoffs, notFinite) {
			t.Fatalf("got %+v", g)
		}
	})
}

func BenchmarkParse(b *testing.B) {
	game := func(rows int) string {
		return fmt.Sprintf("%s{ %d 500 }\n%s", prologue, rows, strings.Repeat("1.25 -1.25 3/7 -3/7\n", 250*rows))
	}
	textfiletest.Benchmark(b, 200, game, func(text string) error {
		_, err := Parse(text)
		return err
	})
}
