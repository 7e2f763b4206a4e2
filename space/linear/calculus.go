package linear

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

// Adjoint returns K*.
func Adjoint[V, W any](k Map[V, W]) Map[W, V] {
	adjoint := Map[W, V]{
		Domain: k.Range, Range: k.Domain, Apply: k.Adjoint, Adjoint: k.Apply,
		Bound: k.Bound, Gram: k.CoGram, CoGram: k.Gram, IsZero: k.IsZero,
		Matrix: transposeOf(k.Matrix), GramSolve: gramSolveAdjoint(k),
	}
	if k.Both != nil {
		adjoint.Both = func(ky V, y W, kx W, x V) { k.Both(kx, x, ky, y) }
	}
	return adjoint
}

// Scale returns a·K.
func Scale[V, W any](a float64, k Map[V, W]) (Map[V, W], error) {
	if err := k.Check(); err != nil {
		return Map[V, W]{}, err
	}
	switch {
	case !numeric.Finite(a):
		return Map[V, W]{}, fmt.Errorf("linear: scale: the factor is %v", a)
	case a == 0:
		return Zero(k.Domain, k.Range), nil
	case a == 1 || k.IsZero:
		return k, nil
	}
	scaled := Map[V, W]{
		Domain: k.Domain, Range: k.Range,
		Apply: func(dst W, x V) {
			k.Apply(dst, x)
			k.Range.Combine(dst, a, dst, 0, dst)
		},
		Adjoint: func(dst V, y W) {
			k.Adjoint(dst, y)
			k.Domain.Combine(dst, a, dst, 0, dst)
		},
		Bound: orUnknown(math.Abs(a) * k.Bound), Gram: orUnknown(a * k.Gram * a), CoGram: orUnknown(a * k.CoGram * a),
		Matrix: multipleOf(a, k.Matrix), GramSolve: gramSolveAffine(k.Domain, k.GramSolve, orUnknown(a*a), 0),
	}
	if k.Both != nil {
		scaled.Both = func(kx W, x V, ky V, y W) {
			k.Both(kx, x, ky, y)
			k.Range.Combine(kx, a, kx, 0, kx)
			k.Domain.Combine(ky, a, ky, 0, ky)
		}
	}
	return scaled, nil
}

// Sum returns A + B.
func Sum[V, W any](a, b Map[V, W]) (sum Map[V, W], err error) {
	if err = cmp.Or(a.Check(), b.Check()); err != nil {
		return sum, err
	}
	if err = checkSummands(space.CheckSame(a.Domain, b.Domain), space.CheckSame(a.Range, b.Range)); err != nil {
		return sum, err
	}
	if a.IsZero {
		return b, nil
	}
	if b.IsZero {
		return a, nil
	}
	bx, by := a.Range.New(), a.Domain.New()
	sum = Map[V, W]{
		Domain: a.Domain, Range: a.Range,
		Apply: func(dst W, x V) {
			a.Apply(dst, x)
			b.Apply(bx, x)
			a.Range.Combine(dst, 1, dst, 1, bx)
		},
		Adjoint: func(dst V, y W) {
			a.Adjoint(dst, y)
			b.Adjoint(by, y)
			a.Domain.Combine(dst, 1, dst, 1, by)
		},
		Bound:  orUnknown(knownNorm(&a) + knownNorm(&b)),
		Matrix: sumOf(a.Matrix, b.Matrix),
	}
	if a.Both != nil || b.Both != nil {
		sum.Both = func(kx W, x V, ky V, y W) {
			applyBoth(&a, kx, x, ky, y)
			applyBoth(&b, bx, x, by, y)
			a.Range.Combine(kx, 1, kx, 1, bx)
			a.Domain.Combine(ky, 1, ky, 1, by)
		}
	}
	return sum, nil
}

func checkSummands(domains, ranges error) error {
	if domains != nil {
		return fmt.Errorf("linear: sum: domains: %w", domains)
	}
	if ranges != nil {
		return fmt.Errorf("linear: sum: ranges: %w", ranges)
	}
	return nil
}

// Compose returns the map x ↦ outer(inner(x)).
func Compose[U, V, W any](outer Map[V, W], inner Map[U, V]) (Map[U, W], error) {
	if err := cmp.Or(outer.Check(), inner.Check()); err != nil {
		return Map[U, W]{}, err
	}
	if err := space.CheckSame(inner.Range, outer.Domain); err != nil {
		return Map[U, W]{}, fmt.Errorf("linear: compose: the inner range and the outer domain: %w", err)
	}
	if outer.IsZero || inner.IsZero {
		return Zero(inner.Domain, outer.Range), nil
	}
	between := inner.Range.New()
	return Map[U, W]{
		Domain: inner.Domain, Range: outer.Range,
		Apply: func(dst W, x U) {
			inner.Apply(between, x)
			outer.Apply(dst, between)
		},
		Adjoint: func(dst U, y W) {
			outer.Adjoint(between, y)
			inner.Adjoint(dst, between)
		},
		Bound: orUnknown(knownNorm(&outer) * knownNorm(&inner)),
		Gram:  orUnknown(outer.Gram * inner.Gram), CoGram: orUnknown(outer.CoGram * inner.CoGram),
		Matrix: productOf(outer.Matrix, inner.Matrix), GramSolve: gramSolveComposed(outer, inner),
	}, nil
}

// Stack returns the map x ↦ (Ax, Bx). For the map (x, y) ↦ Ax + By, take the
// adjoint of the stack of the adjoints.
func Stack[V, W, X any](a Map[V, W], b Map[V, X]) (Map[V, space.Pair[W, X]], error) {
	if err := cmp.Or(a.Check(), b.Check()); err != nil {
		return Map[V, space.Pair[W, X]]{}, err
	}
	if err := space.CheckSame(a.Domain, b.Domain); err != nil {
		return Map[V, space.Pair[W, X]]{}, fmt.Errorf("linear: stack: domains: %w", err)
	}
	by := a.Domain.New()
	stack := Map[V, space.Pair[W, X]]{
		Domain: a.Domain, Range: space.Product(a.Range, b.Range),
		Apply: func(dst space.Pair[W, X], x V) {
			a.Apply(dst.First, x)
			b.Apply(dst.Second, x)
		},
		Adjoint: func(dst V, y space.Pair[W, X]) {
			a.Adjoint(dst, y.First)
			b.Adjoint(by, y.Second)
			a.Domain.Combine(dst, 1, dst, 1, by)
		},
		Bound: orUnknown(math.Hypot(knownNorm(&a), knownNorm(&b))), IsZero: a.IsZero && b.IsZero,
		Matrix: stackOf(a.Matrix, b.Matrix),
	}
	var gram gramSum[V]
	addGram(&gram, &a)
	addGram(&gram, &b)
	setGram(&stack, gram)
	if a.Both != nil || b.Both != nil {
		stack.Both = func(kx space.Pair[W, X], x, ky V, y space.Pair[W, X]) {
			applyBoth(&a, kx.First, x, ky, y.First)
			applyBoth(&b, kx.Second, x, by, y.Second)
			a.Domain.Combine(ky, 1, ky, 1, by)
		}
	}
	return stack, nil
}
