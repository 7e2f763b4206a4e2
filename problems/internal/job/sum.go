package job

import (
	"cmp"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space/linear"
)

// A Sum is the problem to minimize F(x) + G(Kx).
type Sum struct {
	F, G convex.Function[Vector]
	K    Map
}

// Composite returns 0 ∈ ∂F(x) + K*∂G(Kx), on pairs of x and its multiplier. K may be absent.
func (s Sum) Composite() (Composite, error) {
	backward, errF := operator.Subdifferential(s.F)
	outer, errG := operator.Subdifferential(s.G)
	return Composite{Backward: backward, Map: s.K, Outer: outer}, cmp.Or(errF, errG)
}

// Constrained returns the problem to minimize G(u) + F(x) subject to u − Kx = 0, on
// triples of u, x and the multiplier.
func (s Sum) Constrained() (Constrained, error) {
	minusK, err := linear.Scale(-1, s.K)
	return Constrained{First: s.G, FirstMap: linear.Identity(s.K.Range), Second: s.F, SecondMap: minusK, Target: s.K.Range.New()}, err
}
