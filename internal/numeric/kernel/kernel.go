// Package kernel holds the inner loops over slices.
//
// Each loop has a plain Go form and, for float64 on amd64, a twin in assembly
// that is chosen at run time. The build tag purego leaves the assembly out. The
// twins agree up to rounding, and each gives the same bits on every call.
//
// Arithmetic is in float64 whatever the element type. Nothing allocates, and
// slices of unequal length cause a panic. The destination of an elementwise
// function may be any of its inputs, but may not overlap one in part.
package kernel

//go:generate go run -C generate . -pkg kernel -assembly ../asm_amd64.s -stubs ../asm_amd64.go -portable ../asm_other.go

import (
	"unsafe"

	"golang.org/x/exp/constraints"
)

// The values of [Lanes].
const (
	Portable = 1
	AVX2     = 4 // with FMA
	AVX512   = 8
)

// lanes changes only in tests, which try every width.
var lanes = Lanes()

func isWide[F constraints.Float]() bool { return unsafe.Sizeof(F(0)) == 8 }

// vectorized reports whether the assembly serves slices of F.
func vectorized[F constraints.Float]() bool {
	return unsafe.Sizeof(F(0)) == 8 && lanes >= AVX2
}

// first returns the address of x for the assembly.
func first[F constraints.Float](x []F) *float64 {
	return (*float64)(unsafe.Pointer(unsafe.SliceData(x)))
}

// wide returns x as the []float64 that it is when isWide[F] holds.
func wide[F constraints.Float](x []F) []float64 { return unsafe.Slice(first(x), len(x)) }

func sameLength(a, b int) {
	if a != b {
		panic("kernel: length mismatch")
	}
}
