package gram

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// inSpan is the share of its length by which a vector may miss a span, and be in it.
	inSpan = 1e-12
	// rounding is the relative error of a vector. It reaches a weight magnified by the basis.
	rounding = 1e-15
)

// A Span is that of a growing list of independent vectors, its basis. The zero Span is empty.
type Span struct {
	// Orthonormal are the basis vectors after Gram–Schmidt.
	Orthonormal []Vector
	basis       []Vector
	recipes     []Vector // the orthonormal vectors in terms of the basis
}

// Express returns v in terms of the basis, or false if it is outside the span.
func (s *Span) Express(v Vector) (Vector, bool) {
	weights, rest := s.split(v)
	return weights, norm(rest) <= inSpan*norm(v)
}

// Include returns v in terms of the basis, which v joins if it is outside the span.
func (s *Span) Include(v Vector) (weights Vector, joined bool) {
	weights, rest := s.split(v)
	length := norm(rest)
	if length <= inSpan*norm(v) {
		return weights, false
	}
	own := Unit(len(s.basis))
	s.basis, s.Orthonormal, s.recipes = append(s.basis, v), append(s.Orthonormal, rest.Times(1/length)), append(s.recipes, own.Minus(weights).Times(1/length))
	return own, true
}

// split returns the weights of the projection of v, and what is left. The second pass takes
// back the rounding of the first.
func (s *Span) split(v Vector) (weights, rest Vector) {
	n := len(v)
	for _, b := range s.basis {
		n = max(n, len(b))
	}
	weights, rest = make(Vector, len(s.basis)), make(Vector, n)
	for range 2 {
		s.remainder(rest, v, weights)
		for i, q := range s.Orthonormal {
			addTo(weights, kernel.Dot(q, rest[:len(q)]), s.recipes[i])
		}
	}
	noise := rounding * norm(v)
	for i := range weights {
		var magnified float64
		for _, recipe := range s.recipes[i:] {
			magnified += math.Abs(recipe[i])
		}
		if math.Abs(weights[i]) <= magnified*noise {
			weights[i] = 0
		}
	}
	s.remainder(rest, v, weights)
	for _, q := range s.Orthonormal {
		addTo(rest, -kernel.Dot(q, rest[:len(q)]), q)
	}
	return weights, rest
}

func (s *Span) remainder(dst, v, weights Vector) {
	clear(dst[copy(dst, v):])
	for i, b := range s.basis {
		addTo(dst, -weights[i], b)
	}
}

func addTo(dst Vector, factor float64, v Vector) {
	if factor != 0 {
		kernel.Combine(dst[:len(v)], 1, dst[:len(v)], factor, v)
	}
}

func norm(v Vector) float64 { return math.Sqrt(kernel.Dot(v, v)) }
