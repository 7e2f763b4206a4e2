package linear

import (
	"fmt"
	"math"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
)

// Select returns the map on Rⁿ with (Kx)ᵢ = x[indicesᵢ]. An index may repeat; if none
// does, CoGram is 1.
//
//go:noinline
func Select[F constraints.Float](n int, indices []int) (Map[[]F, []F], error) {
	m, counts, err := selection(n, indices)
	if err != nil {
		return Map[[]F, []F]{}, err
	}
	k, err := Sparse[F](m)
	k.Bound = math.Sqrt(kernel.Max(counts))
	k.GramSolve = func(dst []F, shift float64, x []F) {
		for i, count := range counts {
			dst[i] = F(float64(x[i]) / (shift + count))
		}
	}
	return k, err
}

// selection returns the matrix of [Select], and how often it picks each entry.
func selection(n int, indices []int) (m *SparseMatrix, counts []float64, err error) {
	if n < 1 || n >= math.MaxInt32 {
		return nil, nil, fmt.Errorf("linear: select: length %d is not between 1 and 2³¹ − 2", n)
	}
	entries, counts := make([]sparse.Entry, len(indices)), make([]float64, n)
	for i, j := range indices {
		if j < 0 || j >= n {
			return nil, nil, fmt.Errorf("linear: select: index %d is %d, which is not in [0, %d)", i, j, n)
		}
		entries[i] = sparse.Entry{Row: i, Col: j, Value: 1}
		counts[j]++
	}
	m, err = cover(sparse.FromEntries(len(indices), n, entries))
	return m, counts, err
}

// SelectEntries returns the map that picks from a rows × cols matrix the entries at the
// given positions, each a row and a column, as [Select] does from a slice. For all the
// entries, take the [Coordinates] of [space.Matrices].
func SelectEntries(rows, cols int, positions [][2]int) (Map[*mat.Dense, []float64], error) {
	if err := checkShape("select entries", rows, cols); err != nil {
		return Map[*mat.Dense, []float64]{}, err
	}
	indices := make([]int, len(positions))
	for p, position := range positions {
		i, j := position[0], position[1]
		if i < 0 || i >= rows || j < 0 || j >= cols {
			return Map[*mat.Dense, []float64]{}, fmt.Errorf("linear: select entries: position %d is (%d, %d), outside a %d × %d matrix", p, i, j, rows, cols)
		}
		indices[p] = i*cols + j
	}
	k, err := Select[float64](rows*cols, indices)
	if err != nil {
		return Map[*mat.Dense, []float64]{}, err
	}
	return Compose(k, Coordinates(space.Matrices(rows, cols)))
}

// DiagonalOf returns the map from a symmetric n × n matrix to its diagonal. Its CoGram is 1.
func DiagonalOf(n int) (Map[*mat.SymDense, []float64], error) {
	if err := checkShape("diagonal of", n, n); err != nil {
		return Map[*mat.SymDense, []float64]{}, err
	}
	entries, coordinate := make([]sparse.Entry, n), 0
	for i := range entries {
		entries[i] = sparse.Entry{Row: i, Col: coordinate, Value: 1}
		coordinate += n - i
	}
	return tightFrame(1, entries, Map[*mat.SymDense, []float64]{
		Domain: space.Symmetric(n), Range: space.Real[float64](n),
		Apply: func(dst []float64, x *mat.SymDense) {
			for i := range dst {
				dst[i] = x.At(i, i)
			}
		},
		Adjoint: func(dst *mat.SymDense, y []float64) {
			dst.Zero()
			for i, yi := range y {
				dst.SetSym(i, i, yi)
			}
		},
	}), nil
}

// checkShape refuses matrices whose entries a sparse matrix cannot index.
func checkShape(name string, rows, cols int) error {
	if rows < 1 || cols < 1 || rows > (math.MaxInt32-1)/cols {
		return fmt.Errorf("linear: %s: a matrix of %d × %d is empty or has over 2³¹ − 2 entries", name, rows, cols)
	}
	return nil
}
