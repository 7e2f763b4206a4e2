package numeric

import "math"

// PowerOfTwo returns the one nearest to x. Scaling by it rounds nothing.
func PowerOfTwo(x float64) float64 {
	const largestExponent = 500 // so that the product of two is in range
	_, exponent := math.Frexp(x * math.Sqrt2)
	return math.Ldexp(1, min(max(exponent-1, -largestExponent), largestExponent))
}
