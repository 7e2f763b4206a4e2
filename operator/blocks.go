package operator

import (
	"errors"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// BlockProduct returns x ↦ B₁(x₁) × … × Bₙ(xₙ), the [Product] of any number of
// operators, on the [space.Blocks] of their spaces. It can do what all the factors
// can. A factor may appear more than once.
func BlockProduct[V any](factors ...Operator[V]) (Operator[[]V], error) {
	if len(factors) == 0 {
		return Operator[[]V]{}, errors.New("operator: block product: no factor is given")
	}
	inverses := make([]Operator[V], len(factors))
	for i, factor := range factors {
		if err := check(factor); err != nil {
			return Operator[[]V]{}, fmt.Errorf("operator: block product: factor %d: %w", i+1, err)
		}
		inverses[i] = invert(factor)
	}
	// The inverse is a product too, so that the engine measures the rounding of each
	// term of a Composite's Outer apart, and names the one at fault.
	t := blockProduct(slices.Clone(factors))
	t.inverse = new(blockProduct(inverses))
	return t, nil
}

//go:noinline
func blockProduct[V any](factors []Operator[V]) Operator[[]V] {
	var (
		spaces                     []space.Space[V]
		nodes                      []*structure.Node
		applies, linears, adjoints []func(dst, z V)
		jacobians                  []derivative.Func[V]
		functions                  []convex.Function[V]
		resolves                   = true
	)
	for i := range factors {
		f := &factors[i]
		spaces, nodes, resolves = append(spaces, f.Space), append(nodes, nodeOf(f)), resolves && f.Resolve != nil
		applies, jacobians = append(applies, f.Apply), append(jacobians, jacobianOf(f))
		if f.Linear != nil {
			linears, adjoints = append(linears, f.Linear.Apply), append(adjoints, f.Linear.Adjoint)
		}
		if f.Function != nil {
			functions = append(functions, *f.Function)
		}
	}
	t := Operator[[]V]{Space: space.Blocks(spaces...), Apply: blockwise(applies), shape: built(structure.Product, nodes...)}
	lipschitz, cocoercivity, monotonicity := productModuli(nodes)
	if resolves {
		t.Resolve = func(dst []V, gamma float64, v []V) {
			for i := range factors {
				factors[i].Resolve(dst[i], gamma, v[i])
			}
		}
	}
	if len(linears) == len(factors) {
		t.Linear = &linear.Map[[]V, []V]{
			Domain: t.Space, Range: t.Space, Apply: blockwise(linears), Adjoint: blockwise(adjoints), Bound: finiteOrZero(lipschitz),
		}
	}
	t.Jacobian = derivative.Blocks(t.Space, jacobians)
	if len(functions) == len(factors) {
		t.Function = optional(convex.BlockSum(functions...))
	}
	setModuli(&t, lipschitz, cocoercivity, monotonicity)
	return t
}

// blockwise returns x ↦ (f₁(x₁), …, fₙ(xₙ)), or nil if one of the functions is.
//
//go:noinline
func blockwise[V any](functions []func(dst, x V)) func(dst, x []V) {
	for _, f := range functions {
		if f == nil {
			return nil
		}
	}
	return func(dst, x []V) {
		for i, f := range functions {
			f(dst[i], x[i])
		}
	}
}
