package main

import (
	"fmt"
	"testing"

	"github.com/nehpe/nehpe/problems/regression"
)

// BenchmarkLasso is for profiling the fits that the comparison times.
func BenchmarkLasso(b *testing.B) {
	for _, correlation := range []float64{0.9, 0} {
		b.Run(fmt.Sprint(correlation), func(b *testing.B) {
			l := newLasso(correlation)
			for b.Loop() {
				result, err := regression.Lasso(b.Context(), regression.Data{X: l.x, Y: l.y}, l.alpha, regression.Settings{})
				if err := solved(result.Status, err); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
