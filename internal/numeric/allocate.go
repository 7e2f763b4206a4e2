package numeric

// Allocate gives each vector n entries of one block.
func Allocate[E any](n int, vectors ...*[]E) {
	block := make([]E, n*len(vectors))
	for i, v := range vectors {
		*v = block[i*n : (i+1)*n : (i+1)*n]
	}
}
