package convex

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// CappedSimplex returns {x ∈ Rⁿ : 0 ≤ xᵢ ≤ limit, Σxᵢ = total}. A projection sorts x.
func CappedSimplex[F constraints.Float](n int, total, limit float64) (Set[[]F], error) {
	if err := refuse("capped simplex", atLeast("length", n, 1), nonNegative("total", total), interval(0, limit)); err != nil {
		return Set[[]F]{}, err
	}
	if total > float64(n)*limit*(1+4*roundoff64) {
		return Set[[]F]{}, refuse("capped simplex", fmt.Errorf("%d entries of at most %v cannot sum to %v", n, limit, total))
	}
	uncapped := simplex[F](n, total)
	if limit >= total {
		return uncapped, nil
	}
	s, c := uncapped.Space, capped[F]{total, limit, floatPool(n)}
	return Set[[]F]{
		Space:      s,
		Project:    c.project,
		Contains:   func(x []F) bool { return uncapped.Contains(x) && kernel.Max(x) <= limit*(1+slack(s)) },
		Support:    c.support,
		Concurrent: true,
	}, nil
}

type capped[F constraints.Float] struct {
	total, limit float64
	scratch      *pool[[]float64]
}

// sorted borrows a copy of x in increasing order.
func (c capped[F]) sorted(x []F) *loan[[]float64] {
	y := c.scratch.get()
	for i, xi := range x {
		y.value[i] = float64(xi)
	}
	slices.Sort(y.value)
	return y
}

// support fills the largest entries first.
func (c capped[F]) support(v []F) (sum float64) {
	y := c.sorted(v)
	defer c.scratch.put(y)
	for k := range v {
		sum += y.value[len(v)-1-k] * min(max(c.total-float64(k)*c.limit, 0), c.limit)
	}
	return sum
}

// project finds the θ at which the shares clamp(xᵢ − θ, 0, limit) sum to the
// total. With k = ⌊total/limit⌋, θ is within the limit below the (k+1)th largest
// entry, and is measured from there so that large entries cost no digits.
func (c capped[F]) project(dst, x []F) {
	borrowed := c.sorted(x)
	defer c.scratch.put(borrowed)
	kinks, n := borrowed.value, len(x)
	origin := kinks[max(n-1-int(c.total/c.limit), 0)]
	share := func(xi F, theta float64) float64 { return min(max(float64(xi)-origin-theta, 0), c.limit) }
	sum := func(theta float64) (total float64) {
		for _, xi := range x {
			total += share(xi, theta)
		}
		return total
	}
	for i, y := range kinks {
		if y -= origin; y > 0 {
			y -= c.limit
		}
		kinks[i] = min(max(y, -c.limit), 0)
	}
	slices.Sort(kinks)
	// The origin's own kink, 0, is the last, and the sum there is at most the total.
	next := sort.Search(n-1, func(i int) bool { return sum(kinks[i]) <= c.total })
	low, theta := -c.limit, kinks[next]
	if next > 0 {
		low = kinks[next-1]
	}
	if most, least := sum(low), sum(theta); most > least {
		theta -= (theta - low) * math.Min((c.total-least)/(most-least), 1)
	}
	for i, xi := range x {
		dst[i] = F(share(xi, theta))
	}
}
