package convex

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// MixedNorm returns the ℓ₂,₁ norm: weight times the sum of the lengths of n vectors, stored
// one after another, each with the given number of components. With 2 components and n pixels,
// it is the isotropic total variation of an image when applied to its [linear.Difference2D].
//
//go:noinline
func MixedNorm[F constraints.Float](components, n int, weight float64) (Function[[]F], error) {
	if err := refuse("mixed norm", atLeast("the number of components", components, 1), atLeast("the number of vectors", n, 0),
		countable(n, components), nonNegative("weight", weight)); err != nil {
		return Function[[]F]{}, err
	}
	s := space.Real[F](components * n)
	limit, groups := weight*(1+slack(s)), make([]int, components*n)
	for i := range groups {
		groups[i] = i / components
	}
	return Function[[]F]{
		Space: s,
		Value: func(x []F) float64 {
			sum, _ := lengths(x, components)
			return weight * sum
		},
		Prox: func(dst []F, gamma float64, x []F) {
			if components == 2 {
				shrinkPairs(dst, x, gamma*weight)
			} else {
				shrinkEach(dst, x, components, gamma*weight)
			}
		},
		DiagonalProx: func(dst []F, gamma []float64, x []F) {
			for start := 0; start < len(x); start += components {
				end := start + components
				shrinkEach(dst[start:end], x[start:end], components, gamma[start]*weight)
			}
		},
		Groups: groups,
		Conjugate: func(v []F) float64 {
			_, longest := lengths(v, components)
			return zeroIf(longest <= limit)
		},
		TightGap:   true,
		Concurrent: true,
	}, nil
}

// shortNorm returns ‖x‖, for a vector too short to repay a call to a kernel.
func shortNorm[F constraints.Float](x []F) float64 {
	var square float64
	for _, xi := range x {
		square += float64(xi) * float64(xi)
	}
	if safeSquare(square) {
		return math.Sqrt(square)
	}
	return kernel.Norm(x)
}

func lengths[F constraints.Float](x []F, components int) (sum, longest float64) {
	for start := 0; start < len(x); start += components {
		length := shortNorm(x[start : start+components])
		sum, longest = sum+length, max(longest, length)
	}
	return sum, longest
}

func shrinkEach[F constraints.Float](dst, x []F, components int, threshold float64) {
	for start := 0; start < len(x); start += components {
		part, out := x[start:start+components], dst[start:start+components]
		factor := shrinkage(shortNorm(part), threshold)
		for i, xi := range part {
			out[i] = F(factor * float64(xi))
		}
	}
}

// shrinkPairs is shrinkEach for two components, with no inner loop and no branch on the threshold.
func shrinkPairs[F constraints.Float](dst, x []F, threshold float64) {
	for i := 0; i+1 < len(x); i += 2 {
		a, b := float64(x[i]), float64(x[i+1])
		switch square := a*a + b*b; {
		case safeSquare(square):
			length := math.Sqrt(square)
			factor := max(length-threshold, 0) / length
			dst[i], dst[i+1] = F(factor*a), F(factor*b)
		case a == 0 && b == 0:
			dst[i], dst[i+1] = 0, 0
		default:
			shrinkEach(dst[i:i+2], x[i:i+2], 2, threshold)
		}
	}
}
