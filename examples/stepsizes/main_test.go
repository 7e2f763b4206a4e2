package main

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/nehpe/nehpe/verify"
)

// With α = λ/γ and d = z̃ − z₋, z₊ − z̃ = (α − 1)d − λ(F(z̃) − F(z₋)). That is longest for F = L·I if
// α ≤ 1, and otherwise for a quarter turn.
func leastSigma(s steps) float64 {
	alpha := s.lambda / s.gamma
	if alpha <= 1 {
		return (1 - alpha + s.lambda) * (1 - alpha + s.lambda)
	}
	return (alpha-1)*(alpha-1) + s.lambda*s.lambda
}

func TestTheRegionIsThatOfTheClosedForm(t *testing.T) {
	out := t.TempDir()
	cells, err := run(t.Context(), out, 6)
	if err != nil || len(cells) != 36 {
		t.Fatal(len(cells), err)
	}
	for _, c := range cells {
		least, verdict := leastSigma(c.steps), verify.Proved
		if least > sigma {
			verdict = verify.Refuted
		}
		if c.Verdict != verdict || c.LeastSigma == nil || !(math.Abs(*c.LeastSigma-least) <= 1e-7*max(least, 1)) {
			t.Errorf("%+v: want %s, with the least σ %v; got %s", c.steps, verdict, least, c.Summary())
		}
	}
	if info, err := os.Stat(filepath.Join(out, "stepsizes.png")); err != nil || info.Size() == 0 {
		t.Errorf("there is no picture: %v", err)
	}
}
