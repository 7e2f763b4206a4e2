package sparse

//go:generate go run -C ../kernel/generate . -pkg sparse -assembly ../../sparse/asm_amd64.s -stubs ../../sparse/asm_amd64.go -portable ../../sparse/asm_other.go

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// The loops over a few columns of a panel. Each has a twin in assembly, which checks no index:
// they all come from the analysis. A matrix is a slice that starts at its first entry, with the
// stride between its columns.

// block is the most columns that one call works on.
const block = 4

// vectorized changes only in tests.
var vectorized = kernel.Lanes() >= kernel.AVX2

// subtractProduct subtracts the first count columns of LDLᵀ from target, in which row and column i
// of that product are at offsets[i]. It may write above the diagonal.
func subtractProduct(count int, target []float64, targetStride int, offsets []int32, l []float64, stride int, d []float64) {
	if vectorized {
		t, o, n := &target[0], &offsets[0], len(offsets)
		switch count {
		case 1:
			product1AVX2(t, targetStride, o, n, &l[0], stride, &d[0], len(d))
		case 2:
			product2AVX2(t, targetStride, o, n, &l[0], stride, &d[0], len(d))
		case 3:
			product3AVX2(t, targetStride, o, n, &l[0], stride, &d[0], len(d))
		default:
			product4AVX2(t, targetStride, o, n, &l[0], stride, &d[0], len(d))
		}
		return
	}
	var scaled [maxWidth]float64
	for c, at := range offsets[:count] {
		for k, pivot := range d {
			scaled[k] = pivot * l[k*stride+c]
		}
		subtractCombination(target[int(at)*targetStride:], offsets[c:], l[c:], stride, scaled[:len(d)])
	}
}

// subtractCombination subtracts Lc from the given rows of x.
func subtractCombination(x []float64, rows []int32, l []float64, stride int, c []float64) {
	if vectorized && len(rows) > 0 {
		combinationAVX2(&x[0], &rows[0], len(rows), &l[0], stride, &c[0], len(c))
		return
	}
	for ; len(c) >= block; c, l = c[block:], l[min(block*stride, len(l)):] {
		l0, l1, l2, l3 := l[:len(rows)], l[stride:][:len(rows)], l[2*stride:][:len(rows)], l[3*stride:][:len(rows)]
		c0, c1, c2, c3 := c[0], c[1], c[2], c[3]
		for i, row := range rows {
			x[row] -= c0*l0[i] + c1*l1[i] + (c2*l2[i] + c3*l3[i])
		}
	}
	for k, ck := range c {
		for i, v := range l[k*stride:][:len(rows)] {
			x[rows[i]] -= ck * v
		}
	}
}

// subtractDots subtracts from dst the product of Lᵀ with the given rows of x.
func subtractDots(dst, x []float64, rows []int32, l []float64, stride int) {
	if vectorized && len(rows) > 0 {
		switch len(dst) {
		case 1:
			dots1AVX2(&dst[0], &x[0], &rows[0], len(rows), &l[0], stride)
		case 2:
			dots2AVX2(&dst[0], &x[0], &rows[0], len(rows), &l[0], stride)
		case 3:
			dots3AVX2(&dst[0], &x[0], &rows[0], len(rows), &l[0], stride)
		default:
			dots4AVX2(&dst[0], &x[0], &rows[0], len(rows), &l[0], stride)
		}
		return
	}
	for k := range dst {
		var sum float64
		for i, v := range l[k*stride:][:len(rows)] {
			sum += v * x[rows[i]]
		}
		dst[k] -= sum
	}
}

// finishBlock finds the rows of L below a factored square, at which l starts. It adds the sizes
// of their terms in later pivots to sums.
func finishBlock(l []float64, stride int, reciprocal, sums []float64) {
	width := len(reciprocal)
	if vectorized && len(sums) > 0 {
		switch width {
		case 1:
			finish1AVX2(&l[0], stride, &reciprocal[0], &sums[0], len(sums))
		case 2:
			finish2AVX2(&l[0], stride, &reciprocal[0], &sums[0], len(sums))
		case 3:
			finish3AVX2(&l[0], stride, &reciprocal[0], &sums[0], len(sums))
		default:
			finish4AVX2(&l[0], stride, &reciprocal[0], &sums[0], len(sums))
		}
		return
	}
	for k, r := range reciprocal {
		column := l[k*stride+width:][:len(sums)]
		for c := k + 1; c < width; c++ {
			later := l[c*stride+width:][:len(sums)]
			kernel.Combine(later, 1, later, -l[k*stride+c], column)
		}
		for i, v := range column {
			column[i] = v * r
			sums[i] += math.Abs(v * column[i])
		}
	}
}
