package convex

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Compose returns x ↦ f(Kx), with a gradient and a Hessian if f has them. It keeps the
// prox and the conjugate of f only if K is a tight frame: KK* = αI, with α in k.CoGram.
func Compose[V, W any](f Function[W], k linear.Map[V, W]) (Function[V], error) {
	if err := refuse("compose", checkFunction(f), k.Check()); err != nil {
		return Function[V]{}, err
	}
	if err := space.CheckSame(f.Space, k.Range); err != nil {
		return Function[V]{}, refuse("compose", fmt.Errorf("the function is not on the map's range: %w", err))
	}
	norm, err := linear.Norm(k)
	if err := refuse("compose", err, finite("the Lipschitz constant", f.Lipschitz*norm*norm)); err != nil {
		return Function[V]{}, err
	}
	r, image, value := newRuler(k.Domain), k.Range.New(), widened(f)
	g := Function[V]{Space: k.Domain, Lipschitz: f.Lipschitz * norm * norm, Convexity: f.Convexity * min(k.Gram, norm*norm)}
	g.Value = func(x V) float64 {
		k.Apply(image, x)
		return value(image, norm*r.norm(x))
	}
	if f.Gradient != nil {
		g.Gradient = func(dst, x V) {
			k.Apply(image, x)
			f.Gradient(image, image)
			k.Adjoint(dst, image)
		}
	}
	g.Hessian = derivative.Compose(hessianOf(&f), k)
	if k.CoGram > 0 {
		g.Prox, g.Conjugate, g.TightGap = frameProx(f, k), frameConjugate(f, k), f.TightGap
		g.PointOffset, g.SlopeOffset = f.PointOffset/norm, f.SlopeOffset*norm
	}
	return withHessianFrom(g, f, func(h matrix.Map) matrix.Map {
		return composedHessian(h, coordinates.Map(k.Domain, k.Range, k.Apply, k.Adjoint))
	}), nil
}

// frameProx projects x on {z : Kz = p}, for p the prox of αγf at Kx.
func frameProx[V, W any](f Function[W], k linear.Map[V, W]) func(dst V, gamma float64, x V) {
	if f.Prox == nil {
		return nil
	}
	p := k.Range.New()
	if k.Domain.Dim() == k.Range.Dim() {
		// That set is one point. A correction to x would leave its rounding where p has zeros.
		return func(dst V, gamma float64, x V) {
			k.Apply(p, x)
			f.Prox(p, k.CoGram*gamma, p)
			k.Range.Combine(p, 1/k.CoGram, p, 0, p)
			k.Adjoint(dst, p)
		}
	}
	miss, step := k.Range.New(), k.Domain.New()
	project := settled(newRuler(k.Domain), func(dst, x V) {
		k.Apply(miss, x)
		k.Range.Combine(miss, 1, p, -1, miss)
		k.Adjoint(step, miss)
		k.Domain.Combine(dst, 1, x, 1/k.CoGram, step)
	})
	return func(dst V, gamma float64, x V) {
		k.Apply(p, x)
		f.Prox(p, k.CoGram*gamma, p)
		project(dst, x)
	}
}

// frameConjugate is f*(y) at v = K*y, and +Inf outside the range of K*.
func frameConjugate[V, W any](f Function[W], k linear.Map[V, W]) func(v V) float64 {
	if f.Conjugate == nil {
		return nil
	}
	r, value := newRuler(k.Domain), widened(conjugate(f))
	y, back := k.Range.New(), k.Domain.New()
	return func(v V) float64 {
		k.Apply(y, v)
		k.Range.Combine(y, 1/k.CoGram, y, 0, y)
		k.Adjoint(back, y)
		size := r.norm(v)
		if !within(distance(r, v, 1, back), r.slack*size) {
			return math.Inf(1)
		}
		return value(y, size/math.Sqrt(k.CoGram))
	}
}
