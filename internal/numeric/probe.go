package numeric

import "math/rand/v2"

// Probe returns n normally distributed coordinates, the same on every call: a vector
// in general position, on which to try a map or to start an iteration.
func Probe(n int) []float64 {
	random := rand.New(rand.NewPCG(uint64(n), 4))
	probe := make([]float64, n)
	for i := range probe {
		probe[i] = random.NormFloat64()
	}
	return probe
}
