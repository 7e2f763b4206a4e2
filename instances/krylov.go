package instances

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// krylov is the inner solver for T(z) = Mz + q. The subproblem is a linear
// system with the matrix A = (1 + λμ)I + λM. If T is a gradient, A is symmetric
// and it runs conjugate gradients; otherwise it runs them on the normal
// equations, which minimizes the very residual that (17) bounds.
//
// It is not linear.ConjugateGradient because it must carry T(z̃) along.
type krylov[V any] struct {
	t                 operator.Operator[V]
	lipschitz         float64 // ‖M‖
	residual, descent V
	direction, image  V // p and Mp
	product           V // Ap
}

func isAffine[V any](t operator.Operator[V]) bool { return t.Linear != nil && t.Apply != nil }

func newKrylov[V any](t operator.Operator[V]) *krylov[V] {
	s := t.Space
	return &krylov[V]{
		t: t, lipschitz: operator.ModuliOf(t).Lipschitz,
		residual: s.New(), descent: s.New(), direction: s.New(), image: s.New(), product: s.New(),
	}
}

// formNoMatrix takes M from the Jacobian where it can, since the Linear of a quadratic forms its Hessian.
func (k *krylov[V]) formNoMatrix() {
	if k.t.Jacobian == nil || k.t.Linear.Matrix != nil {
		return
	}
	if m := k.t.Jacobian(k.t.Space.New()); m.Check() == nil {
		k.t.Linear = &m
	}
}

func (k *krylov[V]) solve(out *Approximation[V], in *Subproblem[V]) error {
	k.t.Space.Copy(out.Trial, in.Point)
	k.t.Apply(out.Value, out.Trial)
	return k.improve(out, in)
}

// resume is solve from the answer to the run's last subproblem, which out must still hold.
func (k *krylov[V]) resume(out *Approximation[V], in *Subproblem[V]) error {
	if in.Step <= 1 {
		return k.solve(out, in)
	}
	return k.improve(out, in)
}

func (k *krylov[V]) improve(out *Approximation[V], in *Subproblem[V]) error {
	const restarts = 8
	s := k.t.Space
	for range restarts {
		k.iterate(out, in)
		// The recurrence for T(z̃) drifts, and (16) needs the true value.
		k.t.Apply(out.Value, out.Trial)
		if in.Accepts(out) || math.IsNaN(s.Dot(out.Value, out.Value)) { // the engine reports a NaN
			return nil
		}
	}
	// A z̃ cannot be stored more exactly than to u‖z̃‖, which leaves this much in the residual.
	if out.Scale = (1+out.Lambda*(k.lipschitz+in.Mu))*space.Norm(s, out.Trial) + out.Lambda*space.Norm(s, out.Value); in.Accepts(out) {
		return nil
	}
	return fmt.Errorf("conjugate gradients did not converge with λ‖M‖ = %g: "+
		"the StepSize is too long, M is not monotone, or its adjoint is wrong", out.Lambda*k.lipschitz)
}

// iterate improves out until the engine accepts it, or progress ends.
func (k *krylov[V]) iterate(out *Approximation[V], in *Subproblem[V]) {
	s, lambda, symmetric := k.t.Space, out.Lambda, isGradient(k.t)
	diagonal := 1 + lambda*in.Mu
	s.Combine(k.residual, 1, in.Point, -1, out.Trial)
	s.Combine(k.residual, 1, k.residual, -lambda, out.Value)
	if in.Mu != 0 {
		s.Combine(k.product, 1, out.Trial, -1, in.Anchor)
		s.Combine(k.residual, 1, k.residual, -lambda*in.Mu, k.product)
	}
	var last float64
	for i := range 10*s.Dim() + 100 {
		descent := k.residual
		if !symmetric {
			descent = k.descent
			k.t.Linear.Adjoint(descent, k.residual)
			s.Combine(descent, diagonal, k.residual, lambda, descent)
		}
		square := s.Dot(descent, descent)
		if i == 0 {
			s.Copy(k.direction, descent)
		} else {
			s.Combine(k.direction, 1, descent, square/last, k.direction)
		}
		last = square
		k.t.Linear.Apply(k.image, k.direction)
		s.Combine(k.product, diagonal, k.direction, lambda, k.image)
		against := k.product
		if symmetric {
			against = k.direction
		}
		curve := s.Dot(against, k.product)
		if !(curve > 0) {
			return
		}
		length := square / curve
		s.Combine(out.Trial, 1, out.Trial, length, k.direction)
		s.Combine(out.Value, 1, out.Value, length, k.image)
		s.Combine(k.residual, 1, k.residual, -length, k.product)
		if in.Accepts(out) {
			return
		}
	}
}
