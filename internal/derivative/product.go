package derivative

import (
	"slices"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Pair is the derivative of (x, y) ↦ (F(x), G(y)), on s.
//
//go:noinline
func Pair[X, Y any](s space.Space[space.Pair[X, Y]], f Func[X], g Func[Y]) Func[space.Pair[X, Y]] {
	type pair = space.Pair[X, Y]
	if f == nil || g == nil {
		return nil
	}
	return func(z pair) linear.Map[pair, pair] {
		a, b := f(z.First), g(z.Second)
		return linear.Map[pair, pair]{Domain: s, Range: s, Apply: SideBySide(a.Apply, b.Apply), Adjoint: SideBySide(a.Adjoint, b.Adjoint)}
	}
}

// SideBySide returns (x, y) ↦ (f(x), g(y)), or nil if f or g is.
//
//go:noinline
func SideBySide[X, Y any](f func(dst, x X), g func(dst, y Y)) func(dst, z space.Pair[X, Y]) {
	if f == nil || g == nil {
		return nil
	}
	return func(dst, z space.Pair[X, Y]) {
		f(dst.First, z.First)
		g(dst.Second, z.Second)
	}
}

// Triple is [Pair] for three factors.
//
//go:noinline
func Triple[S, Y, X any](s space.Space[space.Triple[S, Y, X]], f Func[S], g Func[Y], h Func[X]) Func[space.Triple[S, Y, X]] {
	type triple = space.Triple[S, Y, X]
	if f == nil || g == nil || h == nil {
		return nil
	}
	return func(z triple) linear.Map[triple, triple] {
		a, b, c := f(z.First), g(z.Second), h(z.Third)
		return linear.Map[triple, triple]{
			Domain: s, Range: s, Apply: ThreeAbreast(a.Apply, b.Apply, c.Apply), Adjoint: ThreeAbreast(a.Adjoint, b.Adjoint, c.Adjoint),
		}
	}
}

// ThreeAbreast is [SideBySide] for three functions.
//
//go:noinline
func ThreeAbreast[S, Y, X any](f func(dst, s S), g func(dst, y Y), h func(dst, x X)) func(dst, z space.Triple[S, Y, X]) {
	if f == nil || g == nil || h == nil {
		return nil
	}
	return func(dst, z space.Triple[S, Y, X]) {
		f(dst.First, z.First)
		g(dst.Second, z.Second)
		h(dst.Third, z.Third)
	}
}

// Blocks is [Pair] for any number of factors of one type.
//
//go:noinline
func Blocks[V any](s space.Space[[]V], parts []Func[V]) Func[[]V] {
	if slices.ContainsFunc(parts, func(f Func[V]) bool { return f == nil }) {
		return nil
	}
	return func(z []V) linear.Map[[]V, []V] {
		blocks := make([]linear.Map[V, V], len(parts))
		for i, f := range parts {
			if blocks[i] = f(z[i]); blocks[i].Check() != nil {
				return linear.Map[[]V, []V]{}
			}
		}
		return linear.Map[[]V, []V]{
			Domain: s, Range: s,
			Apply: func(dst, x []V) {
				for i := range blocks {
					blocks[i].Apply(dst[i], x[i])
				}
			},
			Adjoint: func(dst, y []V) {
				for i := range blocks {
					blocks[i].Adjoint(dst[i], y[i])
				}
			},
		}
	}
}
