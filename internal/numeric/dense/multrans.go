package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// MulTrans sets dst = AᵀB. It is made for the many small products of a sparse
// factorization, where A fits in the cache: it neither packs nor forks.
func MulTrans(dst, a, b blas64.General) {
	depth, m, n := a.Rows, dst.Rows, dst.Cols
	checkShape(dst, m, n)
	checkShape(a, depth, m)
	checkShape(b, depth, n)
	height, width := tileShape(m, n)
	if depth == 0 || m < height || n < width {
		mulTransByRows(dst, a, b)
		return
	}
	// The last tile each way moves back to fit, and computes some elements again.
	for left := 0; left < n; left += width {
		for top := 0; top < m; top += height {
			i, j := min(top, m-height), min(left, n-width)
			c, x, y := dst.Data[i*dst.Stride+j:], a.Data[i:], b.Data[j:]
			switch width {
			case 3 * kernel.AVX512:
				productAVX512(&c[0], &x[0], &y[0], dst.Stride, a.Stride, b.Stride, depth)
			case 3 * kernel.AVX2:
				productAVX2(&c[0], &x[0], &y[0], dst.Stride, a.Stride, b.Stride, depth)
			case kernel.AVX2:
				narrowProductAVX2(&c[0], &x[0], &y[0], dst.Stride, a.Stride, b.Stride, depth)
			default:
				for k, sums := range fourByTwo(x, y, a.Stride, b.Stride, depth) {
					c[k*dst.Stride], c[k*dst.Stride+1] = sums[0], sums[1]
				}
			}
		}
	}
}

// tileShape returns the largest tile that fits an m × n result, or else the smallest.
func tileShape(m, n int) (height, width int) {
	switch {
	case lanes == kernel.Portable || n < kernel.AVX2:
		return 4, 2
	case m >= lanes && n >= 3*lanes:
		return lanes, 3 * lanes
	case n >= 3*kernel.AVX2:
		return kernel.AVX2, 3 * kernel.AVX2
	}
	return kernel.AVX2, kernel.AVX2
}

func mulTransByRows(dst, a, b blas64.General) {
	for i := range dst.Rows {
		sum := row(dst, i)
		clear(sum)
		for top := 0; top < a.Rows; top += group {
			var column [group]float64
			bottom := min(top+group, a.Rows)
			for k := top; k < bottom; k++ {
				column[k-top] = a.Data[k*a.Stride+i]
			}
			addRows(sum, 1, block(b, top, bottom, 0, b.Cols), column[:])
		}
	}
}
