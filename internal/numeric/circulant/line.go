package circulant

import (
	"math"
	"math/bits"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"
)

const (
	// mostFactors is the length of gonum's table of factors, beyond which it panics.
	mostFactors = 13
	// largestFactor is about where a chirp is quicker than gonum, whose time is in proportion to a factor.
	largestFactor = 31
)

// These are transforms of one length. As in gonum, neither direction divides by it.
type (
	realTransform interface {
		Coefficients(dst []complex128, x []float64) []complex128
		Sequence(dst []float64, coefficients []complex128) []float64
	}
	complexTransform interface {
		Coefficients(dst, x []complex128) []complex128
		Sequence(dst, coefficients []complex128) []complex128
	}
)

func newRealTransform(n int) realTransform {
	if n > 1 && isBinary(n) {
		return newRealBinary(n)
	}
	if factorsWell(n) {
		return fourier.NewFFT(n)
	}
	return realChirp{newChirp(n), make([]complex128, n)}
}

func newComplexTransform(n int) complexTransform {
	if isBinary(n) {
		return newBinary(n)
	}
	if factorsWell(n) {
		return fourier.NewCmplxFFT(n)
	}
	return newChirp(n)
}

func isBinary(n int) bool { return n&(n-1) == 0 }

// factorsWell reports whether n has few factors, and small ones. Gonum takes the fours first.
func factorsWell(n int) bool {
	count := 0
	for ; n%4 == 0; n /= 4 {
		count++
	}
	for factor := 2; factor <= largestFactor; factor++ {
		for ; n%factor == 0; n /= factor {
			count++
		}
	}
	return n == 1 && count <= mostFactors
}

// A chirp is Bluestein's transform of any length n. Since 2jk = j² + k² − (k − j)², the
// transform is a convolution, which can be padded to a power of two.
type chirp struct {
	padded       *binary
	phases       []complex128 // exp(−πij²/n)
	filter, work []complex128
}

func newChirp(n int) *chirp {
	m := 1 << bits.Len(uint(2*n-2))
	c := &chirp{newBinary(m), make([]complex128, n), make([]complex128, m), make([]complex128, m)}
	for j := range n {
		turn := int64(j) * int64(j) % int64(2*n) // reduced exactly, as a large angle would lose digits
		sin, cos := math.Sincos(math.Pi * float64(turn) / float64(n))
		c.phases[j], c.filter[j] = complex(cos, -sin), complex(cos/float64(m), sin/float64(m))
		c.filter[(m-j)%m] = c.filter[j]
	}
	c.padded.Coefficients(c.filter, c.filter)
	return c
}

func (c *chirp) Coefficients(dst, x []complex128) []complex128 {
	for j, phase := range c.phases {
		c.work[j] = phase * x[j]
	}
	clear(c.work[len(x):])
	c.padded.Coefficients(c.work, c.work)
	for j, gain := range c.filter {
		c.work[j] *= gain
	}
	c.padded.Sequence(c.work, c.work)
	for j, phase := range c.phases {
		dst[j] = phase * c.work[j]
	}
	return dst
}

func (c *chirp) Sequence(dst, coefficients []complex128) []complex128 {
	return reversed(c.Coefficients(dst, coefficients))
}

// A realChirp transforms a real sequence as a complex one.
type realChirp struct {
	chirp *chirp
	whole []complex128
}

func (c realChirp) Coefficients(dst []complex128, x []float64) []complex128 {
	for j, xj := range x {
		c.whole[j] = complex(xj, 0)
	}
	copy(dst, c.chirp.Coefficients(c.whole, c.whole))
	return dst
}

func (c realChirp) Sequence(dst []float64, coefficients []complex128) []float64 {
	for j, z := range coefficients {
		c.whole[(len(dst)-j)%len(dst)], c.whole[j] = cmplx.Conj(z), z
	}
	for j, z := range c.chirp.Sequence(c.whole, c.whole) {
		dst[j] = real(z)
	}
	return dst
}
