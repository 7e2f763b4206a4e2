package numeric

// Allocate gives each vector n entries of one block.
func Allocate(n int, vectors ...*[]float64) {
	block := make([]float64, n*len(vectors))
	for i, v := range vectors {
		*v = block[i*n : (i+1)*n : (i+1)*n]
	}
}
