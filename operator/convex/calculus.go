package convex

import (
	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space"
)

// Scale returns a·f, for a > 0.
func Scale[V any](a float64, f Function[V]) (Function[V], error) {
	if err := refuse("scale", checkFunction(f), positive("factor", a), finite("the scaled constant", a*max(f.Lipschitz, f.Convexity))); err != nil {
		return Function[V]{}, err
	}
	r, g := newRuler(f.Space), constants(f)
	g.Lipschitz, g.Convexity, g.SlopeOffset = a*f.Lipschitz, a*f.Convexity, a*f.SlopeOffset
	g.Value = func(x V) float64 { return a * f.Value(x) }
	if f.Prox != nil {
		g.Prox = func(dst V, gamma float64, x V) { f.Prox(dst, a*gamma, x) }
	}
	g.DiagonalProx = diagonalProxAfter(&f, scaling(a))
	if f.Conjugate != nil {
		g.Conjugate = func(v V) float64 {
			y := r.get()
			defer r.put(y)
			r.scale(y.value, 1/a, v)
			return a * f.Conjugate(y.value)
		}
	}
	if f.Gradient != nil {
		g.Gradient = func(dst, x V) {
			f.Gradient(dst, x)
			r.scale(dst, a, dst)
		}
	}
	g.Hessian = derivative.Scale(a, hessianOf(&f))
	return withHessianFrom(g, f, func(h matrix.Map) matrix.Map { return h.ScaleAndShift(a, 0) }), nil
}

// constants returns f without its functions.
func constants[V any](f Function[V]) Function[V] {
	return Function[V]{
		Space: f.Space, Lipschitz: f.Lipschitz, Convexity: f.Convexity, TightGap: f.TightGap, Concurrent: f.Concurrent,
		PointOffset: f.PointOffset, SlopeOffset: f.SlopeOffset, Groups: f.Groups,
	}
}

// Translate returns x ↦ f(x − c).
func Translate[V any](f Function[V], c V) (Function[V], error) {
	if err := refuse("translate", checkFunction(f), vector(f.Space, "the offset", c)); err != nil {
		return Function[V]{}, err
	}
	s, g := f.Space, constants(f)
	c = space.Clone(s, c)
	g.Value = translatedValue(f, c)
	g.PointOffset += newRuler(s).norm(c)
	if f.Prox != nil {
		g.Prox = func(dst V, gamma float64, x V) {
			s.Combine(dst, 1, x, -1, c)
			f.Prox(dst, gamma, dst)
			s.Combine(dst, 1, dst, 1, c)
		}
	}
	if f.DiagonalProx != nil {
		g.DiagonalProx = func(dst V, gamma []float64, x V) {
			s.Combine(dst, 1, x, -1, c)
			f.DiagonalProx(dst, gamma, dst)
			s.Combine(dst, 1, dst, 1, c)
		}
	}
	if f.Conjugate != nil {
		g.Conjugate = func(v V) float64 { return f.Conjugate(v) + s.Dot(v, c) }
	}
	if f.Gradient != nil {
		g.Gradient = func(dst, x V) {
			s.Combine(dst, 1, x, -1, c)
			f.Gradient(dst, dst)
		}
	}
	g.Hessian = derivative.Translate(s, hessianOf(&f), c)
	return withHessianFrom(g, f, sameHessian), nil
}

// translatedValue returns x ↦ f(x − c), allowing for the rounding of x beside c.
//
//go:noinline
func translatedValue[V any](f Function[V], c V) func(x V) float64 {
	r, value := newRuler(f.Space), widened(f)
	size := r.norm(c)
	return func(x V) float64 {
		y := r.get()
		defer r.put(y)
		f.Space.Combine(y.value, 1, x, -1, c)
		return value(y.value, size)
	}
}

// Tilt returns x ↦ f(x) + ⟨c, x⟩.
func Tilt[V any](f Function[V], c V) (Function[V], error) {
	if err := refuse("tilt", checkFunction(f), vector(f.Space, "the slope", c)); err != nil {
		return Function[V]{}, err
	}
	s, g := f.Space, constants(f)
	c = space.Clone(s, c)
	g.Value = func(x V) float64 { return f.Value(x) + s.Dot(c, x) }
	g.SlopeOffset += newRuler(s).norm(c)
	if f.Prox != nil {
		g.Prox = func(dst V, gamma float64, x V) {
			s.Combine(dst, 1, x, -gamma, c)
			f.Prox(dst, gamma, dst)
		}
	}
	g.DiagonalProx = diagonalProxAfter(&f, tilting(func() []float64 { return coordinates.Of(s, c) }))
	if f.Conjugate != nil {
		g.Conjugate = translatedValue(conjugate(f), c)
	}
	if f.Gradient != nil {
		g.Gradient = func(dst, x V) {
			f.Gradient(dst, x)
			s.Combine(dst, 1, dst, 1, c)
		}
	}
	g.Hessian = hessianOf(&f)
	return withHessianFrom(g, f, sameHessian), nil
}

// AddSquaredNorm returns x ↦ f(x) + ½·weight·‖x‖². Its conjugate comes from the
// prox of f, so f needs none.
func AddSquaredNorm[V any](f Function[V], weight float64) (Function[V], error) {
	if err := refuse("add squared norm", checkFunction(f), nonNegative("weight", weight)); err != nil {
		return Function[V]{}, err
	}
	if weight == 0 {
		return f, nil
	}
	s, r := f.Space, newRuler(f.Space)
	value := func(x V) float64 { return f.Value(x) + halfSquare(weight, r.norm(x)) }
	g := Function[V]{Space: s, Value: value, Convexity: f.Convexity + weight, Concurrent: f.Concurrent}
	g.PointOffset, g.SlopeOffset = f.PointOffset, f.SlopeOffset
	g.DiagonalProx, g.Groups = diagonalProxAfter(&f, curving(weight)), f.Groups
	if f.Prox != nil {
		g.Prox = func(dst V, gamma float64, x V) {
			shrink := 1 / (1 + gamma*weight)
			r.scale(dst, shrink, x)
			f.Prox(dst, gamma*shrink, dst)
		}
		g.Conjugate = func(v V) float64 {
			maximizer := r.get()
			defer r.put(maximizer)
			r.scale(maximizer.value, 1/weight, v)
			f.Prox(maximizer.value, 1/weight, maximizer.value)
			return s.Dot(v, maximizer.value) - value(maximizer.value)
		}
	}
	if f.Gradient != nil {
		g.Gradient = func(dst, x V) {
			slope := r.get()
			defer r.put(slope)
			f.Gradient(slope.value, x)
			s.Combine(dst, 1, slope.value, weight, x)
		}
	}
	g.Hessian = derivative.Sum(hessianOf(&f), multipleOfIdentity(s, weight))
	if l, known := knownLipschitz(f); known {
		g.Lipschitz = l + weight
	}
	return withHessianFrom(g, f, func(h matrix.Map) matrix.Map { return h.ScaleAndShift(1, weight) }), nil
}

// knownLipschitz tells a constant of zero from an unknown one: the only quadratics
// with a tight gap are the affine functions.
func knownLipschitz[V any](f Function[V]) (l float64, known bool) {
	return f.Lipschitz, f.Gradient != nil && (f.Lipschitz > 0 || f.TightGap && f.Quadratic != nil)
}
