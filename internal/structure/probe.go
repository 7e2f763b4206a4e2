package structure

import "math/rand/v2"

// Probe returns n fixed pseudo-random coordinates, normally distributed.
func Probe(n int) []float64 {
	random := rand.New(rand.NewPCG(uint64(n), 4))
	probe := make([]float64, n)
	for i := range probe {
		probe[i] = random.NormFloat64()
	}
	return probe
}
