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
	} {
		if _, err := verify.Method(t.Context(), must(instances.Lookup(c.method)), verify.Settings{Seed: c.seed}); err != nil {
			t.Errorf("%s: %v", c.corner, err)
		}
	}
}
