package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"
)

// At x = (−2, 0, −1), b − Ax = (−½, ½) and Aᵀ(b − Ax) = (−1, 0, −1). That is a
// subgradient of ‖·‖₁ at x, so x is the solution.
func TestItPrintsTheSolutionAndAProvedCertificate(t *testing.T) {
	file := must(os.Create(filepath.Join(t.TempDir(), "stdout")))
	defer file.Close()
	stdout := os.Stdout
	os.Stdout = file
	main()
	os.Stdout = stdout

	const want = "solved: x = [-2.0000 0.0000 -1.0000]\nresidual %g, ε %g, inclusion proved\n"
	got := string(must(os.ReadFile(file.Name())))
	var residual, epsilon float64
	if _, err := fmt.Sscanf(got, want, &residual, &epsilon); err != nil || !(residual <= 1e-6 && epsilon <= 1e-6) {
		t.Errorf("it printed %q (%v)", got, err)
	}
}
