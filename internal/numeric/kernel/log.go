package kernel

import (
	"math"

	"golang.org/x/exp/constraints"
)

// The assembly for logarithms stops at a vector that holds a zero, a negative
// number, a NaN or a number near either end of the range. Go then takes over
// for one stretch of elements, and the assembly resumes.

// stretch returns how many of the n remaining elements Go handles.
func stretch[F constraints.Float](n int) int {
	if vectorized[F]() {
		return min(n, AVX512)
	}
	return n
}

// Log sets dstᵢ = log(xᵢ).
func Log[F constraints.Float](dst, x []F) {
	sameLength(len(dst), len(x))
	for i, n := 0, len(dst); i < n; {
		switch {
		case !vectorized[F]():
		case lanes == AVX512:
			i += logAVX512(first(dst[i:]), first(x[i:]), n-i)
		default:
			i += logAVX2(first(dst[i:]), first(x[i:]), n-i)
		}
		for end := i + stretch[F](n-i); i < end; i++ {
			dst[i] = F(log(float64(x[i])))
		}
	}
}

// LogRatio sets dstᵢ = log((toᵢ + shift)/(fromᵢ + shift)), with full relative
// accuracy however near or far the two are. It takes 0/0 for 1.
func LogRatio[F constraints.Float](dst, from, to []F, shift float64) {
	sameLength(len(dst), len(from))
	sameLength(len(dst), len(to))
	for i, n := 0, len(dst); i < n; {
		switch {
		case !vectorized[F]():
		case lanes == AVX512:
			i += logRatioAVX512(first(dst[i:]), first(from[i:]), first(to[i:]), n-i, shift)
		default:
			i += logRatioAVX2(first(dst[i:]), first(from[i:]), first(to[i:]), n-i, shift)
		}
		for end := i + stretch[F](n-i); i < end; i++ {
			ratio, _ := entropyTerm(float64(from[i]), float64(to[i]), shift)
			dst[i] = F(ratio)
		}
	}
}

const smallestNormal = 0x1p-1022

// log is math.Log, which on amd64 is wrong for subnormal numbers.
func log(x float64) float64 {
	if x < smallestNormal {
		return math.Log(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}

// entropyTerm returns log(b/a) and b·log(b/a) − b + a, for a = from + shift and
// b = to + shift.
func entropyTerm(from, to, shift float64) (logRatio, distance float64) {
	a, b, difference := from+shift, to+shift, to-from
	switch {
	case !(a >= 0 && b >= 0):
		return math.NaN(), math.NaN()
	case a == 0 && b == 0:
		return 0, 0
	case b == 0:
		return math.Inf(-1), a
	}
	if s := difference / (a + b); math.Abs(s) <= 0.2 && a+b <= math.MaxFloat64 {
		// log(b/a) = 2·atanh(s) = s·(2 + tail), and 2bs − (b − a) = s·(b − a).
		z := s * s
		tail := z * (2./3 + z*(2./5+z*(2./7+z*(2./9+z*(2./11+z*(2./13+z*(2./15+z*(2./17+z*(2./19+z*(2./21+z*(2./23)))))))))))
		return s * (2 + tail), s * (difference + b*tail)
	}
	if ratio := b / a; ratio >= smallestNormal && ratio <= math.MaxFloat64 {
		logRatio = math.Log(ratio)
	} else {
		logRatio = log(b) - log(a)
	}
	return logRatio, b*logRatio - difference
}
