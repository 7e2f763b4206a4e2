package convex

import (
	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
)

// MoreauEnvelope returns x ↦ min f(z) + ‖z − x‖²/(2λ), for λ > 0. It is smooth,
// and has the minimizers of f. It has a Hessian if f has one.
func MoreauEnvelope[V any](f Function[V], lambda float64) (Function[V], error) {
	if err := refuse("Moreau envelope", checkFunction(f), hasProx(f), positive("lambda", lambda), finite("1/lambda", 1/lambda)); err != nil {
		return Function[V]{}, err
	}
	s, r := f.Space, newRuler(f.Space)
	// mix sets dst = a·x + b·prox(x).
	mix := func(dst V, a, b, step float64, x V) {
		p := r.get()
		defer r.put(p)
		f.Prox(p.value, step, x)
		s.Combine(dst, a, x, b, p.value)
	}
	g := Function[V]{
		Space: s,
		Value: func(x V) float64 {
			p := r.get()
			defer r.put(p)
			f.Prox(p.value, lambda, x)
			return f.Value(p.value) + halfSquare(1/lambda, distance(r, x, 1, p.value))
		},
		Prox: func(dst V, gamma float64, x V) {
			step := gamma + lambda
			mix(dst, lambda/step, gamma/step, step, x)
		},
		Gradient: func(dst, x V) {
			mix(dst, 1, -1, lambda, x) // scaled afterwards, to be exactly 0 at a minimizer
			r.scale(dst, 1/lambda, dst)
		},
		Hessian:    derivative.Yosida(s, hessianOf(&f), f.Prox, lambda),
		Lipschitz:  1 / lambda,
		Convexity:  f.Convexity / (1 + lambda*f.Convexity),
		Concurrent: f.Concurrent,
	}
	if f.Lipschitz > 0 {
		g.Lipschitz = f.Lipschitz / (1 + lambda*f.Lipschitz)
	}
	if f.Conjugate != nil {
		g.Conjugate = func(v V) float64 { return f.Conjugate(v) + halfSquare(lambda, r.norm(v)) }
	}
	return withHessianFrom(g, f, func(h matrix.Map) matrix.Map { return envelopeHessian(h, lambda) }), nil
}

// SquaredDistance returns half the squared distance to a set.
func SquaredDistance[V any](c Set[V]) (Function[V], error) {
	if err := refuse("squared distance", checkSet(c)); err != nil {
		return Function[V]{}, err
	}
	f := Indicator(c)
	f.Value = func(V) float64 { return 0 } // the envelope asks only at projections
	return MoreauEnvelope(f, 1)
}

// Distance returns the distance to a set.
func Distance[V any](c Set[V]) (Function[V], error) {
	if err := refuse("distance", checkSet(c)); err != nil {
		return Function[V]{}, err
	}
	r := newRuler(c.Space)
	f := Function[V]{
		Space: c.Space,
		Value: func(x V) float64 {
			p := r.get()
			defer r.put(p)
			c.Project(p.value, x)
			return distance(r, x, 1, p.value)
		},
		Prox: func(dst V, gamma float64, x V) {
			p := r.get()
			defer r.put(p)
			c.Project(p.value, x)
			gap := distance(r, x, 1, p.value)
			c.Space.Combine(dst, shrinkage(gap, gamma), x, min(gamma/gap, 1), p.value)
		},
		Concurrent: c.Concurrent,
	}
	if c.Support != nil {
		unit := ball2(r, 1)
		f.Conjugate = func(v V) float64 { return c.Support(v) + zeroIf(unit.Contains(v)) }
	}
	return f, nil
}
