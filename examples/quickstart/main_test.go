package main

import (
	"testing"

	"github.com/nehpe/nehpe/examples/internal/printed"
)

// At x = (−2, 0, −1), b − Ax = (−½, ½) and Aᵀ(b − Ax) = (−1, 0, −1). That is a
// subgradient of ‖·‖₁ at x, so x is the solution.
func TestItPrintsTheSolutionAndAProvedCertificate(t *testing.T) {
	printed.By(t, main).Scan("solved by dradmm: x = [-2.0000 0.0000 -1.0000], inclusion proved")
}
