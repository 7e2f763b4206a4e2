package dense

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
)

func contiguous(rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: vector(rows * cols)}
}

func measure(b *testing.B, name string, flops int, f func()) {
	b.Run(name, func(b *testing.B) {
		f()
		for b.Loop() {
			f()
		}
		b.ReportMetric(float64(flops)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "Gflop/s")
	})
}

func BenchmarkGram(b *testing.B) {
	for _, shape := range [][2]int{{500, 500}, {5000, 1000}} {
		m, n := shape[0], shape[1]
		a, at, dst := contiguous(m, n), contiguous(n, m), contiguous(n, n)
		measure(b, fmt.Sprintf("inner/%dx%d", m, n), m*n*n, func() { Gram(dst, a) })
		measure(b, fmt.Sprintf("outer/%dx%d", n, m), m*n*n, func() { OuterGram(dst, at) })
	}
}

func BenchmarkMulTrans(b *testing.B) {
	for _, shape := range [][3]int{{4, 4, 8}, {16, 16, 100}, {64, 64, 1000}} {
		k, m, n := shape[0], shape[1], shape[2]
		left, right, dst := contiguous(k, m), contiguous(k, n), contiguous(m, n)
		measure(b, fmt.Sprintf("%dx%dx%d", k, m, n), 2*k*m*n, func() { MulTrans(dst, left, right) })
	}
}

func BenchmarkProduct(b *testing.B) {
	for _, n := range []int{10, 300, 1000} {
		a, x, u, v := contiguous(n, n), vector(n), vector(n), vector(n)
		measure(b, fmt.Sprint("MulVec/n=", n), 2*n*n, func() { MulVec(u, a, x) })
		measure(b, fmt.Sprint("MulVecTrans/n=", n), 2*n*n, func() { MulVecTrans(u, a, x) })
		measure(b, fmt.Sprint("SymMulVec/n=", n), 2*n*n, func() { SymMulVec(u, a, x) })
		measure(b, fmt.Sprint("Both/n=", n), 4*n*n, func() { Both(u, v, a, x, x) })
		measure(b, fmt.Sprint("NormalResidual/n=", n), 4*n*n, func() { NormalResidual(u, v, a, x, x) })
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{10, 300, 700, 1000, 2000} {
		a, _ := dominant(n)
		var c Cholesky
		factor := func() {
			if err := c.Factor(a, 0); err != nil {
				b.Fatal(err)
			}
		}
		factor()
		measure(b, fmt.Sprint("Factor/n=", n), n*n*n/3, factor)
		right, x := vector(n), vector(n)
		measure(b, fmt.Sprint("Solve/n=", n), 2*n*n, func() {
			copy(x, right)
			c.Solve(x)
		})
	}
}
