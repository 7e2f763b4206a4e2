package instances

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// A Resolvent is J, the resolvent of λ(B + μ(· − z₀)). A Euclidean method that takes its backward
// step with it handles μ > 0.
type Resolvent[V any] struct {
	space   space.Space[V]
	resolve func(dst V, gamma float64, v V) // nil if B is absent
}

// NewResolvent returns the resolvent of a term on s, which may be absent. If the term has none,
// the error wraps [ErrNotApplicable].
func NewResolvent[V any](s space.Space[V], b operator.Operator[V]) (Resolvent[V], error) {
	switch {
	case s == nil:
		return Resolvent[V]{}, errors.New("no space is given")
	case present(b) && b.Space.Dim() != s.Dim():
		return Resolvent[V]{}, fmt.Errorf("the Backward term has dimension %d, and its space %d", b.Space.Dim(), s.Dim())
	case present(b) && b.Resolve == nil:
		return Resolvent[V]{}, inapplicable("the Backward term has no resolvent")
	}
	return Resolvent[V]{s, b.Resolve}, nil
}

// Step sets dst = J(z₋ − λ·direction), with z₋, μ and z₀ from the state. dst may be direction.
func (j Resolvent[V]) Step(dst V, lambda float64, direction V, in *framework.State[V]) {
	shrink := 1 / (1 + lambda*in.Mu)
	j.space.Combine(dst, shrink, in.Point, -lambda*shrink, direction)
	if in.Mu != 0 {
		j.space.Combine(dst, 1, dst, lambda*in.Mu*shrink, in.Anchor)
	}
	if j.resolve != nil {
		j.resolve(dst, lambda*shrink, dst)
	}
}

// Apply sets dst = J(v), with μ and z₀ from the state. A nil state stands for μ = 0. dst may be v.
func (j Resolvent[V]) Apply(dst V, lambda float64, v V, in *framework.State[V]) {
	if in != nil && in.Mu != 0 {
		shrink := 1 / (1 + lambda*in.Mu)
		j.space.Combine(dst, shrink, v, lambda*in.Mu*shrink, in.Anchor)
		v, lambda = dst, lambda*shrink
	}
	if j.resolve == nil {
		j.space.Copy(dst, v)
		return
	}
	j.resolve(dst, lambda, v)
}
