package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// group is the number of rows that the assembly takes at once.
const group = 4

// grouped returns how many leading rows of a the assembly takes.
func grouped(a blas64.General) int {
	if lanes < kernel.AVX2 || a.Cols == 0 {
		return 0
	}
	return a.Rows - a.Rows%group
}

// dotRows sets dst = Ax.
func dotRows(dst []float64, a blas64.General, x []float64) {
	i := 0
	for end := grouped(a); i < end; i += group {
		dst[i], dst[i+1], dst[i+2], dst[i+3] = dotRowsAVX2(&a.Data[i*a.Stride], &x[0], a.Stride, a.Cols)
	}
	for ; i < a.Rows; i++ {
		dst[i] = kernel.Dot(row(a, i), x)
	}
}

// addRows adds sign·Aᵀx to dst.
func addRows(dst []float64, sign float64, a blas64.General, x []float64) {
	i := 0
	for end := grouped(a); i < end; i += group {
		addRowsAVX2(&dst[0], &a.Data[i*a.Stride], sign*x[i], sign*x[i+1], sign*x[i+2], sign*x[i+3], a.Stride, a.Cols)
	}
	for ; i < a.Rows; i++ {
		kernel.Combine(dst, 1, dst, sign*x[i], row(a, i))
	}
}

// bothRows sets ay = Ay and adds Aᵀx to atx.
func bothRows(ay, atx []float64, a blas64.General, y, x []float64) {
	i := 0
	for end := grouped(a); i < end; i += group {
		rows := &a.Data[i*a.Stride]
		ay[i], ay[i+1], ay[i+2], ay[i+3] = dotAndAddRowsAVX2(rows, &y[0], &atx[0], rows, x[i], x[i+1], x[i+2], x[i+3], a.Stride, a.Cols)
	}
	for ; i < a.Rows; i++ {
		ay[i] = kernel.Dot(row(a, i), y)
		kernel.Combine(atx, 1, atx, x[i], row(a, i))
	}
}

// residualRows sets r = Ax − b and adds Aᵀr to dst. While one group of rows
// arrives from memory for its residuals, the last is added from the cache.
func residualRows(dst, r []float64, a blas64.General, x, b []float64) {
	end := grouped(a)
	for i := 0; i < end; i += group {
		var s0, s1, s2, s3 float64
		if i == 0 {
			s0, s1, s2, s3 = dotRowsAVX2(&a.Data[0], &x[0], a.Stride, a.Cols)
		} else {
			s0, s1, s2, s3 = dotAndAddRowsAVX2(&a.Data[i*a.Stride], &x[0],
				&dst[0], &a.Data[(i-group)*a.Stride], r[i-4], r[i-3], r[i-2], r[i-1], a.Stride, a.Cols)
		}
		r[i], r[i+1], r[i+2], r[i+3] = s0-b[i], s1-b[i+1], s2-b[i+2], s3-b[i+3]
	}
	if end > 0 {
		addRows(dst, 1, block(a, end-group, end, 0, a.Cols), r[end-group:])
	}
	for i := end; i < a.Rows; i++ {
		r[i] = kernel.Dot(row(a, i), x) - b[i]
		kernel.Combine(dst, 1, dst, r[i], row(a, i))
	}
}

// symmetricRows adds to dst the part of Ax that comes from the rows
// [top, bottom) of the upper triangle of A and from their mirror image.
func symmetricRows(dst []float64, a blas64.General, x []float64, top, bottom int) {
	for from := top; from < bottom; from += group {
		to := min(from+group, bottom)
		var sums [group]float64
		bothRows(sums[:], dst[to:], block(a, from, to, to, a.Cols), x[to:], x[from:to])
		for i := from; i < to; i++ {
			ai := row(a, i)
			sum := sums[i-from] + ai[i]*x[i]
			for j := i + 1; j < to; j++ {
				sum += ai[j] * x[j]
				dst[j] += ai[j] * x[i]
			}
			dst[i] += sum
		}
	}
}
