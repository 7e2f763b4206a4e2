// Package dense holds products and factorizations of row-major matrices.
//
// Large ones run in parallel, in chunks that depend on the shape alone, so the
// bits of a result do not depend on GOMAXPROCS. Scratch space is kept between
// calls, and a repeated call allocates nothing; gonum's level-3 routines, which
// start goroutines, cannot promise that. Outputs must not overlap inputs, and
// mismatched shapes cause a panic.
package dense

//go:generate go run -C ../kernel/generate . -pkg dense -assembly ../../dense/asm_amd64.s -stubs ../../dense/asm_amd64.go -portable ../../dense/asm_other.go

import (
	"unsafe"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// lanes changes only in tests, which try every width.
var lanes = kernel.Lanes()

func row(a blas64.General, i int) []float64 {
	if a.Cols == 0 {
		return nil
	}
	return a.Data[i*a.Stride:][:a.Cols]
}

// block returns the rows [top, bottom) and the columns [left, right) of a.
func block(a blas64.General, top, bottom, left, right int) blas64.General {
	b := blas64.General{Rows: bottom - top, Cols: right - left, Stride: a.Stride}
	if b.Rows > 0 && b.Cols > 0 {
		b.Data = a.Data[top*a.Stride+left:]
	}
	return b
}

// checkShape stands in for the bounds checks that the assembly lacks.
func checkShape(a blas64.General, rows, cols int) {
	if a.Rows != rows || a.Cols != cols {
		panic("dense: shape mismatch")
	}
	if rows > 0 && cols > 0 && (a.Stride < cols || len(a.Data) < (rows-1)*a.Stride+cols) {
		panic("dense: matrix data too short")
	}
}

// aligned returns n elements that start on a cache line, in buffer if they fit.
func aligned(buffer []float64, n int) []float64 {
	if n <= cap(buffer) {
		return buffer[:n]
	}
	buffer = make([]float64, n+line)
	skip := -uintptr(unsafe.Pointer(&buffer[0])) / 8 % line
	return buffer[skip:][:n]
}

// line is the number of elements in a cache line.
const line = 8

func ceilDiv(a, b int) int { return (a + b - 1) / b }
