package verify_test

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nehpe/nehpe/space/linear"
	"github.com/nehpe/nehpe/verify"
)

func TestTheLawsOfAMapTestGramSolve(t *testing.T) {
	for _, scale := range []float32{1e-12, 1, 1e12} {
		k := must(linear.Diagonal([]float32{2 * scale, -5 * scale, 0}))
		stack := must(linear.BlockStack(k, must(linear.Scale(float64(scale), linear.Identity(k.Domain)))))
		if err := verify.Map(linear.Adjoint(stack), 1); err != nil {
			t.Errorf("scale %g: %v", scale, err)
		}
	}
	k := must(linear.Diagonal([]float64{2, -5, 0}))
	solve := k.GramSolve
	for name, wrong := range map[string]func(dst []float64, shift float64, x []float64){
		"a shift 1% off": func(dst []float64, shift float64, x []float64) { solve(dst, 1.01*shift, x) },
		"not in place": func(dst []float64, shift float64, x []float64) {
			clear(dst)
			floats.Add(dst, x)
			solve(dst, shift, dst)
		},
	} {
		k.GramSolve = wrong
		if err := verify.Map(k, 1); err == nil || !strings.Contains(err.Error(), "gram-solve") {
			t.Errorf("%s gives %v", name, err)
		}
	}
}
