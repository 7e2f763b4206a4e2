package boxed

import (
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// Apply boxes a function that writes dst. Like its fellows, it keeps nil as nil.
//
//go:noinline
func Apply[W, V any](f func(dst W, x V)) func(dst, x Vector) {
	if f == nil {
		return nil
	}
	return func(dst, x Vector) { f(Open[W](dst), Open[V](x)) }
}

// Resolve boxes a resolvent or a proximal map.
//
//go:noinline
func Resolve[V, G any](f func(dst V, gamma G, x V)) func(dst Vector, gamma G, x Vector) {
	if f == nil {
		return nil
	}
	return func(dst Vector, gamma G, x Vector) { f(Open[V](dst), gamma, Open[V](x)) }
}

// Read boxes a function of one vector.
func Read[V, R any](f func(V) R) func(Vector) R {
	return reading(f, Open[V])
}

//go:noinline
func reading[A, B, R any](f func(A) R, convert func(B) A) func(B) R {
	if f == nil {
		return nil
	}
	return func(x B) R { return f(convert(x)) }
}

//go:noinline
func ternary[A, B any](f func(x, y, z A), first, second, third func(B) A) func(x, y, z B) {
	if f == nil {
		return nil
	}
	return func(x, y, z B) { f(first(x), second(y), third(z)) }
}

// Map returns k over Vector.
//
//go:noinline
func Map[V, W any](k linear.Map[V, W]) linear.Map[Vector, Vector] {
	boxed := linear.Map[Vector, Vector]{
		Domain: Space(k.Domain), Range: Space(k.Range), Apply: Apply(k.Apply), Adjoint: Apply(k.Adjoint),
		Bound: k.Bound, Gram: k.Gram, CoGram: k.CoGram, IsZero: k.IsZero, Matrix: k.Matrix, GramSolve: Resolve(k.GramSolve),
	}
	if both := k.Both; both != nil {
		boxed.Both = func(kx, x, ky, y Vector) { both(Open[W](kx), Open[V](x), Open[V](ky), Open[W](y)) }
	}
	return boxed
}

// Derivative boxes a Jacobian or a Hessian.
//
//go:noinline
func Derivative[V any](f func(V) linear.Map[V, V]) func(Vector) linear.Map[Vector, Vector] {
	if f == nil {
		return nil
	}
	return func(x Vector) linear.Map[Vector, Vector] { return Map(f(Open[V](x))) }
}

// Function returns f over Vector.
//
//go:noinline
func Function[V any](f convex.Function[V]) convex.Function[Vector] {
	return convex.Function[Vector]{
		Space: Space(f.Space), Value: Read(f.Value), Prox: Resolve(f.Prox), Conjugate: Read(f.Conjugate),
		Gradient: Apply(f.Gradient), Hessian: Derivative(f.Hessian), Lipschitz: f.Lipschitz, Convexity: f.Convexity, TightGap: f.TightGap,
		Quadratic: f.Quadratic, Concurrent: f.Concurrent, PointOffset: f.PointOffset, SlopeOffset: f.SlopeOffset,
		DiagonalProx: Resolve(f.DiagonalProx), Groups: f.Groups,
	}
}

// Set returns c over Vector.
//
//go:noinline
func Set[V any](c convex.Set[V]) convex.Set[Vector] {
	return convex.Set[Vector]{
		Space: Space(c.Space), Project: Apply(c.Project), Contains: Read(c.Contains), Support: Read(c.Support), Concurrent: c.Concurrent,
		Separable: c.Separable,
	}
}

// Geometry returns g over Vector.
//
//go:noinline
func Geometry[V any](g bregman.Geometry[V]) bregman.Geometry[Vector] {
	return ConvertGeometry(&g, Space(g.Space), func() func(Vector) V { return Open[V] })
}

// ConvertGeometry returns g on the space s, whose vectors are those of g in
// another form. It calls slot for each argument that must be converted at once.
func ConvertGeometry[A, B any](g *bregman.Geometry[A], s space.Space[B], slot func() func(B) A) bregman.Geometry[B] {
	first, second, third := slot(), slot(), slot()
	converted := bregman.Geometry[B]{
		Space: s, Gradient: ternary(g.Gradient, first, second, third), MirrorStep: ternary(g.MirrorStep, first, second, third),
		Norm: reading(g.Norm, first), DualNorm: reading(g.DualNorm, first),
		Size: reading(g.Size, first), Contains: reading(g.Contains, first),
		Convexity: g.Convexity, Smoothness: g.Smoothness, Quadratic: g.Quadratic, Interior: g.Interior, Stiffness: g.Stiffness,
	}
	if distance := g.Distance; distance != nil {
		converted.Distance = func(from, to B) float64 { return distance(first(from), second(to)) }
	}
	if center := g.Center; center != nil {
		converted.Center = func(dst B) { center(first(dst)) }
	}
	if measure := g.Measure; measure != nil {
		move, anchor := new(bregman.Move[A]), slot()
		converted.Measure = func(m *bregman.Move[B]) bregman.Lengths {
			move.Point, move.Trial, move.Next = first(m.Point), second(m.Trial), third(m.Next)
			move.Anchor, move.Lambda, move.Mu = move.Point, m.Lambda, m.Mu
			if m.Mu != 0 {
				move.Anchor = anchor(m.Anchor)
			}
			return measure(move)
		}
	}
	return converted
}
