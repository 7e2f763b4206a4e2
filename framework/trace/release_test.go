package trace

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/enlargement"
)

// eachRelease visits the traces that released binaries wrote, which must never change:
//
//	nehpe demo --audit --instance dradmm,forward-backward,tseng --schedule dynamic --tol 0.1 --max-steps 12 --trace FILE
func eachRelease(t *testing.T, test func(t *testing.T, text string)) {
	t.Helper()
	files, err := filepath.Glob("testdata/releases/*.jsonl")
	if err != nil || len(files) == 0 {
		t.Fatalf("no release's trace is kept (%v)", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		t.Run(filepath.Base(file), func(t *testing.T) { test(t, string(text)) })
	}
}

// decodeLines reads a trace with no help from this package.
func decodeLines(t *testing.T, text string) (lines []map[string]any) {
	t.Helper()
	for line := range strings.Lines(text) {
		var members map[string]any
		if err := json.Unmarshal([]byte(line), &members); err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		lines = append(lines, members)
	}
	return lines
}

func TestReadsEveryFieldThatAReleaseWrote(t *testing.T) {
	verdictNames := map[enlargement.Verdict]string{enlargement.Proved: "proved", enlargement.Undecided: "undecided", enlargement.Refuted: "refuted"}
	eachRelease(t, func(t *testing.T, text string) {
		steps, err := readAll(strings.NewReader(text))
		if err != nil || len(steps) == 0 {
			t.Fatalf("%d steps, error %v", len(steps), err)
		}
		got := []map[string]any{{"kind": "nehpe-trace", "format": 1.0}}
		for _, s := range steps {
			got = append(got, map[string]any{
				"run": s.Run, "step": float64(s.Step), "cycle": float64(s.Cycle), "k": float64(s.K),
				"mu": s.Mu, "lambda": s.Lambda, "epsilon": s.Epsilon, "eta": s.Eta, "previous_eta": s.PreviousEta,
				"before": s.Before, "after": s.After, "left": s.Left, "right": s.Right, "allowance": s.Allowance,
				"regularized": s.Regularized, "residual": s.Residual, "verified": s.Verified, "inclusion": verdictNames[s.Inclusion],
			})
		}
		got[len(steps)]["last"] = true
		if diff := cmp.Diff(decodeLines(t, text), got); diff != "" {
			t.Errorf("-stored +read:\n%s", diff)
		}
	})
}

func TestWritesEveryKeyThatAReleaseWrote(t *testing.T) {
	eachRelease(t, func(t *testing.T, text string) {
		steps, err := readAll(strings.NewReader(text))
		if err != nil {
			t.Fatal(err)
		}
		got, want := decodeLines(t, written(t, steps)), decodeLines(t, text)
		if len(got) != len(want) {
			t.Fatalf("%d lines, want %d", len(got), len(want))
		}
		for i, line := range want {
			for key, value := range line {
				if got[i][key] != value {
					t.Fatalf("line %d: %s is %v, want %v", i+1, key, got[i][key], value)
				}
			}
		}
	})
}
