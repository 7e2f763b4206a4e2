package verify_test

import (
	"testing"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

// These seeds reach corners of rounding that the default one does not.
func TestHardSeeds(t *testing.T) {
	for _, c := range []struct {
		corner, method string
		seed           uint64
	}{
		{"a tilt that cancels a norm", "chambolle-pock", 26},
		{"a solution at the origin, on a translated sphere", "proximal-point", 32},
		{"a short step on the inverse of a singular quadratic", "korpelevich", 39},
		{"a gap of the second order, under values of the size of 1", "korpelevich", 42},
		{"a steep singular quadratic, resolved", "korpelevich", 44},
		{"the same beside a norm, whose bound on ε is tight", "korpelevich", 45},
		{"a multiplier at 0, under an inverse", "korpelevich", 49},
		{"a small multiplier on the face of a box", "korpelevich", 67},
		{"F and C that cancel", "korpelevich", 80},
		{"the same, with C inside F", "fbhf", 80},
		{"a multiplier just outside its box, beside a distant centre", "korpelevich", 139},
		{"a resolvent whose rounding makes it expand", "korpelevich", 142},
		{"a long move in one block, and a small ε in another", "korpelevich", 200},
		{"a plateau of the residual, under Anderson's extrapolation", "davis-yin", 146},
		{"a singular subproblem whose other eigenvalues go down to its ridge", "dradmm", 26},
	} {
		if _, err := verify.Method(t.Context(), must(instances.Lookup(c.method)), verify.Settings{Seed: c.seed}); err != nil {
			t.Errorf("%s: %v", c.corner, err)
		}
	}
}
