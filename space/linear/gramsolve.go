package linear

import "github.com/nehpe/nehpe/space"

// The functions here derive the GramSolve of a map from that of a part, K. Each
// returns nil if K has none.

// gramSolveAffine returns the GramSolve of a map L with L*L = factor·K*K + offset·I.
// A factor of 0 stands for one that is not known.
//
//go:noinline
func gramSolveAffine[V any](s space.Space[V], solve func(V, float64, V), factor, offset float64) func(V, float64, V) {
	if solve == nil || factor == 0 {
		return nil
	}
	return func(dst V, shift float64, x V) {
		solve(dst, (shift+offset)/factor, x)
		s.Combine(dst, 1/factor, dst, 0, dst)
	}
}

// gramSolveAdjoint returns the GramSolve of K*, by Woodbury's identity:
//
//	(σI + KK*)⁻¹ = (I − K(σI + K*K)⁻¹K*)/σ.
//
//go:noinline
func gramSolveAdjoint[V, W any](k Map[V, W]) func(W, float64, W) {
	if k.GramSolve == nil || k.Check() != nil {
		return nil
	}
	x, kx := k.Domain.New(), k.Range.New()
	return func(dst W, shift float64, y W) {
		k.Adjoint(x, y)
		k.GramSolve(x, shift, x)
		k.Apply(kx, x)
		k.Range.Combine(dst, 1/shift, y, -1/shift, kx)
	}
}

// gramSolveComposed returns the GramSolve of outer∘inner, if outer is a multiple of
// an isometry, or inner of a unitary map.
//
//go:noinline
func gramSolveComposed[U, V, W any](outer Map[V, W], inner Map[U, V]) func(U, float64, U) {
	if outer.GramSolve == nil || inner.Gram == 0 || inner.CoGram == 0 {
		return gramSolveAffine(inner.Domain, inner.GramSolve, outer.Gram, 0)
	}
	// With L*L = LL* = αI, (σI + L*HL)⁻¹ = L*(σI/α + H)⁻¹L/α².
	between, alpha := inner.Range.New(), inner.Gram
	return func(dst U, shift float64, x U) {
		inner.Apply(between, x)
		outer.GramSolve(between, shift/alpha, between)
		inner.Range.Combine(between, 1/alpha, between, 0, between)
		inner.Adjoint(dst, between)
		inner.Domain.Combine(dst, 1/alpha, dst, 0, dst)
	}
}

// A gramSum gathers what is known of Σ Kᵢ*Kᵢ, which is the K*K of a stack.
type gramSum[V any] struct {
	multiple float64 // the sum of the terms that are multiples of I
	others   int
	solve    func(V, float64, V) // of the last of the others
}

func addGram[V, W any](sum *gramSum[V], k *Map[V, W]) {
	if k.Gram > 0 || k.IsZero {
		sum.multiple += k.Gram
		return
	}
	sum.others, sum.solve = sum.others+1, k.GramSolve
}

// setGram gives a stack its Gram, or its GramSolve, if the sum allows.
func setGram[V, W any](stack *Map[V, W], sum gramSum[V]) {
	switch sum.others {
	case 0:
		stack.Gram = orUnknown(sum.multiple)
	case 1:
		stack.GramSolve = gramSolveAffine(stack.Domain, sum.solve, 1, sum.multiple)
	}
}
