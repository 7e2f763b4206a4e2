package linear

import (
	"fmt"
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
)

// Difference returns the map from Rⁿ to Rⁿ⁻¹ with (Kx)ᵢ = xᵢ₊₁ − xᵢ.
func Difference[F constraints.Float](n int) (Map[[]F, []F], error) {
	if n < 1 || n > math.MaxInt32 {
		return Map[[]F, []F]{}, fmt.Errorf("linear: difference: length %d is not between 1 and 2³¹ − 1", n)
	}
	m := newDifferences(n-1, n)
	for i := range n - 1 {
		m.add(i, i+1, true)
	}
	return Map[[]F, []F]{
		Domain: space.Real[F](n), Range: space.Real[F](n - 1),
		Apply: func(dst, x []F) {
			for i := range dst {
				dst[i] = x[i+1] - x[i]
			}
		},
		Adjoint: func(dst, y []F) {
			var previous F
			for i, yi := range y {
				dst[i], previous = previous-yi, yi
			}
			dst[n-1] = previous
		},
		Bound: differenceNorm(n), IsZero: n == 1, Matrix: &SparseMatrix{m.Matrix},
	}, nil
}

// Difference2D returns the gradient of an image of rows × cols pixels, stored
// row by row. Elements 2p and 2p + 1 of the result are the forward differences
// at pixel p down and to the right, or 0 where there is no such neighbour. So
// its 1-norm is the anisotropic total variation, and the sum of the lengths of
// its pairs the isotropic one.
func Difference2D[F constraints.Float](rows, cols int) (Map[[]F, []F], error) {
	if rows < 1 || cols < 1 || rows > math.MaxInt32/2/cols {
		return Map[[]F, []F]{}, fmt.Errorf("linear: difference: an image of %d × %d is empty or has 2³⁰ pixels or more", rows, cols)
	}
	pixels := rows * cols
	m := newDifferences(2*pixels, pixels)
	for p := range pixels {
		m.add(p, p+cols, p+cols < pixels)
		m.add(p, p+1, (p+1)%cols != 0)
	}
	return Map[[]F, []F]{
		Domain: space.Real[F](pixels), Range: space.Real[F](2 * pixels),
		Apply:   func(dst, x []F) { gradient(dst, x, cols) },
		Adjoint: func(dst, y []F) { negativeDivergence(dst, y, cols) },
		Bound:   math.Hypot(differenceNorm(rows), differenceNorm(cols)),
		IsZero:  pixels == 1, Matrix: &SparseMatrix{m.Matrix},
	}, nil
}

// differenceNorm returns the norm of the differences of n numbers, rounded up.
func differenceNorm(n int) float64 {
	return 2 * math.Sin(math.Pi/2*float64(n-1)/float64(n)) * (1 + 0x1p-50)
}

func gradient[F constraints.Float](dst, x []F, cols int) {
	for start := 0; start < len(x); start += cols {
		row, out := x[start:start+cols], dst[2*start:2*(start+cols)]
		below := row
		if start+cols < len(x) {
			below = x[start+cols : start+2*cols]
		}
		for j, here := range row {
			out[2*j], out[2*j+1] = below[j]-here, row[min(j+1, cols-1)]-here
		}
	}
}

func negativeDivergence[F constraints.Float](dst, y []F, cols int) {
	for start := 0; start < len(dst); start += cols {
		out, row := dst[start:start+cols], y[2*start:2*(start+cols)]
		var left F
		for j := range cols - 1 {
			out[j], left = left-row[2*j+1], row[2*j+1]
		}
		out[cols-1] = left
		if start > 0 {
			above := y[2*(start-cols) : 2*start]
			for j := range out {
				out[j] += above[2*j]
			}
		}
		if start+cols < len(dst) {
			for j := range out {
				out[j] -= row[2*j]
			}
		}
	}
}

// differences is a matrix under construction, each row a difference or zero.
type differences struct{ sparse.Matrix }

func newDifferences(rows, cols int) *differences {
	return &differences{sparse.Matrix{
		Rows: rows, Cols: cols,
		Start: make([]int, 1, rows+1), Index: make([]int32, 0, 2*rows), Value: make([]float64, 0, 2*rows),
	}}
}

// add appends the row x[to] − x[from], or a zero row if that does not exist.
func (m *differences) add(from, to int, exists bool) {
	if exists {
		m.Index, m.Value = append(m.Index, int32(from), int32(to)), append(m.Value, -1, 1)
	}
	m.Start = append(m.Start, len(m.Value))
}
