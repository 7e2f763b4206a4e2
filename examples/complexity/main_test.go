package main

import (
	"image/png"
	"math"
	"os"
	"path/filepath"
	"testing"
)

func byName(curves []curve) map[string]curve {
	named := map[string]curve{}
	for _, c := range curves {
		named[c.name] = c
	}
	return named
}

func TestTheStudy(t *testing.T) {
	out := t.TempDir()
	s, err := run(out)
	if err != nil {
		t.Fatal(err)
	}
	lines, easy := byName(s.lines), byName(s.lasso)

	t.Run("the slopes are those of the theory", func(t *testing.T) {
		for name, want := range map[string]float64{plain.name: 2, ergodic.name: 1, dynamic.name: 1, warm.name: 1} {
			if got := lines[name].slope(); !(math.Abs(got-want) < 0.1) {
				t.Errorf("%s: slope %v, want %v", name, got, want)
			}
		}
	})
	t.Run("the counts at 1e-3 are those of an independent implementation", func(t *testing.T) {
		for name, want := range map[string]float64{plain.name: 270671, dynamic.name: 3473, warm.name: 1800} {
			if steps := lines[name].steps; steps[len(steps)-1] != want {
				t.Errorf("%s: steps %v, want %v last", name, steps, want)
			}
		}
	})
	t.Run("plain has its closed form and Framework 3 keeps its bound", func(t *testing.T) {
		for i, x := range lines[plain.name].x {
			if got, want := lines[plain.name].steps[i], 2*x*x/(math.E*math.E); !(math.Abs(got-want) <= 2) {
				t.Errorf("1/ρ = %g: plain takes %v steps, want %v", x, got, want)
			}
			if got, bound := lines[dynamic.name].steps[i], lines[boundName].steps[i]; !(got <= bound) {
				t.Errorf("1/ρ = %g: Framework 3 takes %v steps, and the bound is %v", x, got, bound)
			}
		}
	})
	t.Run("Framework 3 loses on the lasso", func(t *testing.T) {
		for i, x := range easy[plain.name].x {
			if p, w, d := easy[plain.name].steps[i], easy[warm.name].steps[i], easy[dynamic.name].steps[i]; !(p <= w) || !(w <= d) {
				t.Errorf("1/ρ = %g: plain %v, warm %v, Framework 3 %v", x, p, w, d)
			}
		}
	})
	t.Run("the figure is a PNG", func(t *testing.T) {
		file, err := os.Open(filepath.Join(out, "complexity.png"))
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		if _, err := png.Decode(file); err != nil {
			t.Error(err)
		}
	})
}
