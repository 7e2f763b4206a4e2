package sparse

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRenumber(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		indices, bound := make([]int, random.IntN(30)), 1<<random.IntN(12)
		for k := range indices {
			indices[k] = random.IntN(bound)
		}
		used, places := Renumber(indices)
		if want := slices.Compact(slices.Sorted(slices.Values(indices))); !slices.Equal(used, want) {
			t.Fatalf("%v uses %v, want %v", indices, used, want)
		}
		if !slices.EqualFunc(indices, places, func(index int, place int32) bool { return used[place] == index }) {
			t.Fatalf("%v has the places %v in %v", indices, places, used)
		}
	}
}
