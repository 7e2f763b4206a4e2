package circulant

import (
	"math"
	"math/cmplx"
	"slices"
)

// A binary is the transform of a power of two, by Stockham's passes. These are the usual
// sizes of images and the only ones of chirps, and gonum takes several times as long on them.
type binary struct{ roots, work []complex128 }

// rootsOfUnity returns the first few powers of exp(−2πi/n).
func rootsOfUnity(n, count int) []complex128 {
	roots := make([]complex128, count)
	for j := range roots {
		roots[j] = cmplx.Rect(1, -2*math.Pi*float64(j)/float64(n))
	}
	return roots
}

func newBinary(n int) *binary { return &binary{rootsOfUnity(n, n), make([]complex128, n)} }

func (t *binary) Coefficients(dst, x []complex128) []complex128 {
	n, from, to, spare := len(x), x, t.work, dst
	stride := 1
	for ; 4*stride <= n; stride *= 4 {
		t.quarter(to, from, stride)
		from, to, spare = to, spare, to
	}
	if stride == n {
		copy(dst, from)
		return dst
	}
	for j := range stride {
		a, b := from[j], from[j+stride]
		dst[j], dst[j+stride] = a+b, a-b
	}
	return dst
}

// quarter splits each of stride interleaved transforms into four.
func (t *binary) quarter(dst, x []complex128, stride int) {
	m := len(x) / 4
	first, second, third, fourth := x[:m], x[m:][:m], x[2*m:][:m], x[3*m:][:m]
	for j := range first {
		start := j &^ (stride - 1)
		a, b, c, d := first[j], second[j], third[j], fourth[j]
		even, odd, apart, turned := a+c, b+d, a-c, timesI(b-d)
		out := j + 3*start
		dst[out] = even + odd
		dst[out+stride] = t.roots[start] * (apart - turned)
		dst[out+2*stride] = t.roots[2*start] * (even - odd)
		dst[out+3*stride] = t.roots[3*start] * (apart + turned)
	}
}

func timesI(z complex128) complex128 { return complex(-imag(z), real(z)) }

func (t *binary) Sequence(dst, coefficients []complex128) []complex128 {
	return reversed(t.Coefficients(dst, coefficients))
}

// reversed negates the indices of a periodic x, which turns a transform into its inverse.
func reversed(x []complex128) []complex128 {
	slices.Reverse(x[1:])
	return x
}

// A realBinary transforms a real sequence as a complex one of half the length, whose
// real parts are its even terms.
type realBinary struct {
	half          *binary
	roots, packed []complex128
}

func newRealBinary(n int) *realBinary {
	return &realBinary{newBinary(n / 2), rootsOfUnity(n, n/2), make([]complex128, n/2)}
}

func (t *realBinary) Coefficients(dst []complex128, x []float64) []complex128 {
	z, m := t.packed, len(t.packed)
	for j := range z {
		z[j] = complex(x[2*j]/2, x[2*j+1]/2)
	}
	t.half.Coefficients(z, z)
	dst[0], dst[m] = complex(2*(real(z[0])+imag(z[0])), 0), complex(2*(real(z[0])-imag(z[0])), 0)
	for j := 1; 2*j <= m; j++ {
		a, b := z[j], cmplx.Conj(z[m-j])
		even, odd := a+b, t.roots[j]*timesI(b-a)
		dst[j], dst[m-j] = even+odd, cmplx.Conj(even-odd)
	}
	return dst
}

func (t *realBinary) Sequence(dst []float64, coefficients []complex128) []float64 {
	z, m := t.packed, len(t.packed)
	z[0] = complex(real(coefficients[0])+real(coefficients[m]), real(coefficients[0])-real(coefficients[m]))
	for j := 1; 2*j <= m; j++ {
		a, b := coefficients[j], cmplx.Conj(coefficients[m-j])
		even, odd := a+b, cmplx.Conj(t.roots[j])*timesI(a-b)
		z[j], z[m-j] = even+odd, cmplx.Conj(even-odd)
	}
	for j, pair := range t.half.Sequence(z, z) {
		dst[2*j], dst[2*j+1] = real(pair), imag(pair)
	}
	return dst
}
