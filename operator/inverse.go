package operator

import (
	"cmp"
	"errors"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Inverse returns T⁻¹, whose graph is that of T with the two sides exchanged.
// It has a resolvent if T has. It evaluates if T is affine and strongly
// monotone, or is itself the inverse of an operator that evaluates.
func Inverse[V any](t Operator[V]) (Operator[V], error) {
	if err := check(t); err != nil {
		return Operator[V]{}, failure("inverse", err)
	}
	return invert(t), nil
}

func invert[V any](t Operator[V]) Operator[V] {
	if t.inverse != nil && t.Rule == nil {
		return *t.inverse
	}
	s := t.Space
	inverse, scratch := Operator[V]{Space: s, inverse: &t, shape: built(structure.Inverse, nodeOf(&t))}, s.New()
	if t.Resolve != nil {
		inverse.Resolve = func(dst V, gamma float64, v V) { // Moreau's identity
			s.Combine(scratch, 1/gamma, v, 0, v)
			t.Resolve(scratch, 1/gamma, scratch)
			s.Combine(dst, 1, v, -gamma, scratch)
		}
	}
	if t.Linear != nil && t.Monotonicity > 0 {
		m, offset := shiftedInverse(*t.Linear, 0), valueAtOrigin(t)
		inverse.Linear, inverse.Apply = &m, func(dst, z V) {
			s.Combine(scratch, 1, z, -1, offset())
			m.Apply(dst, scratch)
		}
		inverse.Jacobian = derivative.Constant(m)
	}
	if t.Function != nil && t.Function.Conjugate != nil {
		inverse.Function = optional(convex.Conjugate(*t.Function))
	}
	if f, g := t.Function, inverse.Function; g != nil && g.Prox != nil && t.Resolve != nil && f.Quadratic != nil && f.Convexity == 0 {
		// Along the null space of the Hessian, Moreau's identity has the error uL/γ.
		// The conjugate's prox projects that away, at the price of a factorization.
		const shortStep = 1e-6
		moreau := inverse.Resolve
		inverse.Resolve = func(dst V, gamma float64, v V) {
			if gamma < shortStep*f.Lipschitz {
				g.Prox(dst, gamma, v)
			} else {
				moreau(dst, gamma, v)
			}
		}
	}
	setModuli(&inverse, math.Inf(1), t.Monotonicity, finiteOrZero(cocoercivityOf(&t)))
	return inverse
}

// Yosida returns the Yosida approximation (I − (I + λT)⁻¹)/λ of a T that has a
// resolvent, for λ > 0. It has the zeros of T, evaluates, and is λ-cocoercive.
// It has a Jacobian if T has one.
func Yosida[V any](t Operator[V], lambda float64) (Operator[V], error) {
	if err := cmp.Or(checkPositive("index λ", lambda), checkResolves(t)); err != nil {
		return Operator[V]{}, failure("Yosida approximation", err)
	}
	s, scratch := t.Space, t.Space.New()
	smooth := Operator[V]{
		Space: s, shape: built(structure.Yosida, nodeOf(&t)),
		Apply: func(dst, z V) {
			t.Resolve(dst, lambda, z)
			s.Combine(dst, 1, z, -1, dst)
			s.Combine(dst, 1/lambda, dst, 0, dst)
		},
		Resolve: func(dst V, gamma float64, v V) {
			t.Resolve(scratch, lambda+gamma, v)
			s.Combine(dst, lambda/(lambda+gamma), v, gamma/(lambda+gamma), scratch)
		},
	}
	smooth.shape.Factor = lambda
	if t.Linear != nil {
		if m, err := linear.Compose(*t.Linear, shiftedInverse(*t.Linear, 1/lambda)); err == nil {
			smooth.Linear = optional(linear.Scale(1/lambda, m))
		}
	}
	smooth.Jacobian = derivative.Yosida(s, jacobianOf(&t), t.Resolve, lambda)
	if t.Function != nil && t.Function.Prox != nil {
		smooth.Function = optional(convex.MoreauEnvelope(*t.Function, lambda))
	}
	setModuli(&smooth, math.Inf(1), lambda+cocoercivityOf(&t), t.Monotonicity/(1+lambda*t.Monotonicity))
	return smooth, nil
}

func checkResolves[V any](t Operator[V]) error {
	if err := check(t); err != nil || t.Resolve != nil {
		return err
	}
	return errors.New("the operator has no resolvent")
}

// PartialInverse returns Spingarn's partial inverse of T with respect to a
// subspace, given by its orthogonal projection P. With Q = I − P, its graph is
// the pairs (Pz + Qv, Pv + Qz) for v ∈ T(z).
//
// It has a resolvent if T has. For γ = 1 that costs one resolvent of T. For any
// other γ it is an iteration that takes up to 18·max(γ, 1/γ) of them, and fails
// if a hundred thousand are not enough.
func PartialInverse[V any](t Operator[V], projection linear.Map[V, V]) (Operator[V], error) {
	err := check(t)
	if err == nil {
		err = about("projection", checkProjection(t.Space, projection))
	}
	if err != nil {
		return Operator[V]{}, failure("partial inverse", err)
	}
	partial := Operator[V]{Space: t.Space, shape: built(structure.PartialInverse, nodeOf(&t))}
	partial.shape.Project = structure.Mapping(&structure.View[V]{Space: t.Space}, projection.Apply)
	if t.Resolve != nil {
		partial.Resolve = partialResolvent(t, projection)
	}
	// ⟨Δz, Δv⟩ and ‖Δz‖² + ‖Δv‖² are the same for both graphs.
	modulus := min(t.Monotonicity, cocoercivityOf(&t)) / 2
	setModuli(&partial, math.Inf(1), modulus, modulus)
	return partial, nil
}

// checkProjection tests P = P* = P² on a fixed vector.
func checkProjection[V any](s space.Space[V], p linear.Map[V, V]) error {
	if err := cmp.Or(p.Check(), space.CheckSame(s, p.Domain), space.CheckSame(s, p.Range)); err != nil {
		return err
	}
	x, once, twice := s.New(), s.New(), s.New()
	s.SetCoordinates(x, numeric.Probe(s.Dim()))
	p.Apply(once, x)
	p.Adjoint(twice, once) // P*P = P says both
	s.Combine(twice, 1, twice, -1, once)
	if !(space.Norm(s, twice) <= math.Sqrt(s.Roundoff())*space.Norm(s, x)) {
		return errors.New("the map is not an orthogonal projection")
	}
	return nil
}

// partialResolvent uses the resolvent J of the partial inverse at γ = 1. The
// pair (Jy, y − Jy) solves z + γw = v if y = (2v − (1 − γ)(2Jy − y))/(1 + γ),
// which is a contraction with the factor |1 − γ|/(1 + γ).
func partialResolvent[V any](t Operator[V], p linear.Map[V, V]) func(dst V, gamma float64, v V) {
	const maxIterations = 100_000
	s := t.Space
	y, resolved, reflected, change := s.New(), s.New(), s.New(), s.New()
	return func(dst V, gamma float64, v V) {
		ratio := (1 - gamma) / (1 + gamma)
		needed := math.Log(s.Roundoff()) / math.Log(math.Abs(ratio))
		s.Copy(y, v)
		for k := range maxIterations {
			t.Resolve(change, 1, y)
			s.Combine(reflected, 2, change, -1, y)
			p.Apply(resolved, reflected)
			s.Combine(change, 1, y, -1, change)
			s.Combine(resolved, 1, resolved, 1, change)

			s.Combine(reflected, 2, resolved, -1, y)
			s.Combine(reflected, 2/(1+gamma), v, -ratio, reflected)
			s.Combine(change, 1, reflected, -1, y)
			if (needed >= 0 && float64(k) >= needed) || !(space.Norm(s, change) > s.Roundoff()*space.Norm(s, y)) {
				s.Copy(dst, resolved)
				return
			}
			s.Copy(y, reflected)
		}
		s.Combine(dst, math.NaN(), v, 0, v)
	}
}
