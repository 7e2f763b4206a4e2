package outside

import (
	"flag"
	"testing"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

var (
	seeds     = flag.Uint64("seeds", 3, "the number of seeds for TestTextbookMethods")
	firstSeed = flag.Uint64("first-seed", 1, "the first of them")
)

// A method that is typed in from its paper must pass, in every condition.
func TestTextbookMethods(t *testing.T) {
	for _, method := range []instances.Method{
		Extragradient, ProjectedExtragradient, Tseng, ForwardBackward, Method, Projective, InexactDouglasRachford,
	} {
		t.Run(method.Name, func(t *testing.T) {
			for i := range *seeds {
				report, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i})
				if err != nil {
					t.Error(err)
					continue
				}
				for _, c := range report.Conditions {
					if c.Problems == 0 {
						t.Errorf("seed %d: %s", report.Seed, report.Summary())
					}
				}
			}
		})
	}
}
