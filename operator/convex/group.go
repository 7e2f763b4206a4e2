package convex

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
)

// ElasticNet returns f(x) = weight1·Σ|xᵢ| + ½·weight2·Σxᵢ² on Rⁿ.
func ElasticNet[F constraints.Float](n int, weight1, weight2 float64) (Function[[]F], error) {
	if err := refuse("elastic net", atLeast("length", n, 0), nonNegative("1-norm weight", weight1), nonNegative("squared-norm weight", weight2)); err != nil {
		return Function[[]F]{}, err
	}
	if weight1 == 0 {
		return SquaredNorm(space.Real[F](n), weight2)
	}
	f, err := AddSquaredNorm(norm1[F](n, weight1), weight2)
	if err != nil || weight2 == 0 {
		return f, err
	}
	f.Conjugate = func(v []F) (sum float64) {
		for _, vi := range v {
			sum += halfSquare(1/weight2, max(math.Abs(float64(vi))-weight1, 0))
		}
		return sum
	}
	return f, nil
}

// GroupNorm returns f(x) = Σ weightsₖ·‖x[groupsₖ]‖₂ on Rⁿ. The groups list
// indices and must not overlap; a coordinate in none of them is free.
func GroupNorm[F constraints.Float](n int, groups [][]int, weights []float64) (Function[[]F], error) {
	return groupNorm[F]("group norm", n, groups, weights, 0)
}

// SparseGroupNorm returns the sum of [GroupNorm] and weight1·Σ|xᵢ|.
func SparseGroupNorm[F constraints.Float](n int, groups [][]int, weights []float64, weight1 float64) (Function[[]F], error) {
	return groupNorm[F]("sparse group norm", n, groups, weights, weight1)
}

type group struct {
	indices []int
	weight  float64
}

// partitionInto checks the groups, and adds one of weight zero for what they leave out.
func partitionInto(n int, groups [][]int, weights []float64) ([]group, error) {
	if len(groups) != len(weights) {
		return nil, fmt.Errorf("%d groups but %d weights", len(groups), len(weights))
	}
	if err := first(atLeast("length", n, 0), each("weight", weights, nonNegative)); err != nil {
		return nil, err
	}
	parts, taken := make([]group, len(groups), len(groups)+1), make([]bool, n)
	for k, indices := range groups {
		for _, i := range indices {
			if i < 0 || i >= n {
				return nil, fmt.Errorf("group %d: index %d is not in [0, %d)", k, i, n)
			}
			if taken[i] {
				return nil, fmt.Errorf("group %d: index %d is already in a group", k, i)
			}
			taken[i] = true
		}
		parts[k] = group{slices.Clone(indices), weights[k]}
	}
	var free group
	for i := range taken {
		if !taken[i] {
			free.indices = append(free.indices, i)
		}
	}
	return append(parts, free), nil
}

// groupLength returns the norm of the group's entries, soft-thresholded.
func groupLength[F constraints.Float](g group, x []F, threshold float64) float64 {
	var sum float64
	for _, i := range g.indices {
		t := max(math.Abs(float64(x[i]))-threshold, 0)
		sum += t * t
	}
	if safeSquare(sum) {
		return math.Sqrt(sum)
	}
	var length float64
	for _, i := range g.indices {
		if t := math.Abs(float64(x[i])) - threshold; !(t <= 0) {
			length = math.Hypot(length, t)
		}
	}
	return length
}

// shrinkGroup replaces the group's entries by their prox.
func shrinkGroup[F constraints.Float](g group, x []F, gamma float64) {
	factor := shrinkage(groupLength(g, x, 0), gamma*g.weight)
	for _, i := range g.indices {
		x[i] = F(factor * float64(x[i]))
	}
}

// numbered returns the Groups of a function, each numbered by its first index.
func numbered(parts []group, n int) []int {
	numbers := make([]int, n)
	for _, g := range parts {
		for _, i := range g.indices {
			numbers[i] = g.indices[0]
		}
	}
	return numbers
}

func groupNorm[F constraints.Float](name string, n int, groups [][]int, weights []float64, weight1 float64) (Function[[]F], error) {
	parts, err := partitionInto(n, groups, weights)
	if err := refuse(name, err, nonNegative("1-norm weight", weight1)); err != nil {
		return Function[[]F]{}, err
	}
	s := space.Real[F](n)
	return Function[[]F]{
		Space: s,
		Value: func(x []F) float64 {
			sum := weight1 * kernel.SumAbs(x)
			for _, g := range parts {
				sum += g.weight * groupLength(g, x, 0)
			}
			return sum
		},
		Prox: func(dst []F, gamma float64, x []F) {
			kernel.SoftThreshold(dst, x, gamma*weight1)
			for _, g := range parts {
				shrinkGroup(g, dst, gamma)
			}
		},
		DiagonalProx: func(dst []F, gamma []float64, x []F) {
			for i, xi := range x {
				dst[i] = beyond(xi, -gamma[i]*weight1, gamma[i]*weight1)
			}
			for _, g := range parts {
				if len(g.indices) > 0 {
					shrinkGroup(g, dst, gamma[g.indices[0]])
				}
			}
		},
		Groups: numbered(parts, n),
		Conjugate: func(v []F) float64 {
			var excess float64
			for _, g := range parts {
				excess = max(excess, groupLength(g, v, weight1)-g.weight)
			}
			return zeroIf(within(excess, slack(s)*kernel.Norm(v)))
		},
		TightGap:   true,
		Concurrent: true,
	}, nil
}
