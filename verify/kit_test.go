package verify_test

import (
	"flag"
	"testing"

	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/verify"
)

var (
	seeds     = flag.Int("seeds", 0, "the number of seeds for TestSweep")
	firstSeed = flag.Uint64("first-seed", 1, "the first of them")
)

func TestRegistry(t *testing.T) {
	for _, method := range instances.Methods() {
		t.Run(method.Name, func(t *testing.T) { verify.TestMethod(t, method) })
	}
}

func TestSweep(t *testing.T) {
	if *seeds == 0 {
		t.Skip("slow: run with -seeds 200")
	}
	for _, method := range instances.Methods() {
		t.Run(method.Name, func(t *testing.T) {
			for i := range uint64(*seeds) {
				if _, err := verify.Method(t.Context(), method, verify.Settings{Seed: *firstSeed + i}); err != nil {
					t.Error(err)
				}
			}
		})
	}
}
