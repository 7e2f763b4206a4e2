package qp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
	"github.com/nehpe/nehpe/space"
)

// conditions decides claims about the operator of the optimality conditions,
//
//	T(x, y) = (Px + q + Kᵀy, ∂σ(y) − Kx),
//
// with σ the support function of the limits. The calculus of package operator builds the same T,
// and an audit uses that. This one takes a few products, and reads the program as it now stands.
type conditions struct {
	*program
	// scratch
	image pair
	px    []float64
}

func (c conditions) operator() *job.PairOperator {
	return &job.PairOperator{Space: space.Product(space.Real[float64](c.N), space.Real[float64](c.M+c.N)), Rule: c.leastEpsilon}
}

// leastEpsilon is the operator's Rule. (a, b) is in T^[ε](x, y) if a is the first block of T, and
// w = b + Kx is within the limits with σ(y) − ⟨y, w⟩ ≤ ε. Only P could allow it any other way.
func (c conditions) leastEpsilon(z, v pair, slack float64) (lower, upper float64) {
	first, kx := c.image.First, c.image.Second
	c.MulBoth(c.image, z)
	kernel.Combine(first, 1, first, 1, c.Q)
	if len(c.P.Value) > 0 {
		c.P.MulVec(c.px, z.First)
		kernel.Combine(first, 1, first, 1, c.px)
	}
	missed := kernel.SquaredDistance(first, v.First)

	// Part of the slack goes to moving w onto the limits of y, which it may miss by rounding.
	share := slack / (2 * math.Sqrt(float64(len(kx))))
	var outside, moved, gap float64
	for i, y := range z.Second {
		w := v.Second[i] + kx[i]
		inside := c.Clamp(i, w)
		beyond := math.Abs(w - inside)
		var move float64
		if y != 0 {
			limit := c.LimitFor(i, y)
			if !numeric.Finite(limit) {
				return 0, math.Inf(1)
			}
			room := math.Abs(limit - inside)
			move = min(room, share+4*kkt.Roundoff*(math.Abs(inside)+math.Abs(kx[i])))
			gap, upper = gap+math.Abs(y)*room, upper+math.Abs(y)*(room-move)
		}
		outside, moved = outside+beyond*beyond, moved+(beyond+move)*(beyond+move)
	}
	lower = max(gap-slack*kernel.Norm(z.Second), 0)
	switch {
	case math.Sqrt(missed+moved) <= slack:
		return min(lower, upper), upper
	case math.Sqrt(missed+outside) <= slack:
		return lower, gap
	case math.Sqrt(outside) > slack, len(c.P.Value) == 0 && math.Sqrt(missed) > slack:
		return math.Inf(1), math.Inf(1)
	}
	return 0, math.Inf(1)
}
