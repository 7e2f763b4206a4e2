package main

import (
	"testing"

	"github.com/nehpe/nehpe/examples/internal/printed"
)

// At x = (−2, 0, −1), b − Ax = (−½, ½) and Aᵀ(b − Ax) = (−1, 0, −1). That is a
// subgradient of ‖·‖₁ at x, so x is the solution.
func TestItPrintsTheSolutionAndAProvedCertificate(t *testing.T) {
	var residual, epsilon float64
	out := printed.By(t, main)
	out.Scan("solved: x = [-2.0000 0.0000 -1.0000]")
	if out.Scan("residual %g, ε %g, inclusion proved", &residual, &epsilon); !(residual <= 1e-6 && epsilon <= 1e-6) {
		t.Errorf("the residual is %g, and ε is %g", residual, epsilon)
	}
}
