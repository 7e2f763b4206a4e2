package convex_test

import (
	"slices"
	"testing"

	"github.com/nehpe/nehpe/internal/audit"
)

// proximalVisits returns the first and the last steps of a short proximal point method.
func proximalVisits(e subject, x vec, gamma float64) []audit.Visit {
	var visits []audit.Visit
	for range 8 {
		p := e.prox(gamma, x)
		visits, x = append(visits, audit.Visit{Point: p, Value: times(1/gamma, plus(x, -1, p)), Step: gamma}), p
	}
	return slices.Delete(visits, 2, 7)
}

func TestAnAuditAccusesNoEntry(t *testing.T) {
	entries := slices.Concat(everything(), allSized(1e-20), allSized(1e20), sized[float64](1e-100), sized[float64](1e100))
	forEach(t, entries, func(t *testing.T, e entry) {
		random, node := seeded(10), e.node()
		for _, scale := range []float64{0, 1e-100, 1e-20, 1e-8, 1e-3, 1, 30, 1e8, 1e20, 1e100} {
			for _, gamma := range []float64{1e-9, 1, 1e9} {
				x := gaussian(random, e.dim, scale)
				visits := proximalVisits(e.subject, x, gamma)
				for _, some := range [][]audit.Visit{visits, visits[2:], {{Point: x, Value: make(vec, e.dim), Step: gamma}}} {
					if err := audit.Operator(node, e.roundoff, some); err != nil {
						t.Fatalf("from size %g with γ = %g: %v", scale, gamma, err)
					}
				}
			}
		}
	})
}
