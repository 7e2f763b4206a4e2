// Package sparse holds compressed sparse matrices and their factorization.
package sparse

// Matrix is a matrix in compressed sparse row form. Row i has the entries
// Value[Start[i]:Start[i+1]], in the columns Index[Start[i]:Start[i+1]],
// which strictly increase.
type Matrix struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Value      []float64
}

// Entry is one element of a matrix.
type Entry struct {
	Row, Col int
	Value    float64
}
