package main

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/problems/regression"
)

func TestAPeerIsTimedAtItsFastestSettingThatMeetsTheGap(t *testing.T) {
	// The objective is (w − 1)²/2 + |w|/4.
	l := lasso{x: mat.NewDense(2, 1, vector{1, -1}), y: vector{1, -1}, alpha: 0.25}
	tolerances := []float64{1e-2, 1e-9, 1e-12}

	best, err := l.fastest(tolerances, lassoGap, func(_ int, gram, tolerance float64) (peerResult, error) {
		return peerResult{Name: fmt.Sprint(gram, tolerance), Seconds: (2 - gram) / tolerance, Answer: vector{0.75 + tolerance}}, nil
	})
	if want := "1 1e-09"; err != nil || best.Name != want {
		t.Errorf("chose %q, want %q; error %v", best.Name, want, err)
	}

	for _, answer := range []vector{{0.5}, {math.NaN()}, {0.75, 0}, nil} {
		_, err := l.fastest(tolerances, lassoGap, func(int, float64, float64) (peerResult, error) { return peerResult{Answer: answer}, nil })
		if err == nil {
			t.Errorf("the answer %v was accepted", answer)
		}
	}
}

// BenchmarkLasso is for profiling the fits that the comparison times.
func BenchmarkLasso(b *testing.B) {
	for _, shape := range lassoShapes {
		b.Run(shape.String(), func(b *testing.B) {
			l := newLasso(shape)
			for b.Loop() {
				result, err := regression.Lasso(b.Context(), regression.Data{X: l.x, Y: l.y}, l.alpha, regression.Settings{})
				if err := solved(result.Status, err); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
