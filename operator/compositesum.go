package operator

import (
	"errors"
	"fmt"

	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// A Term is the operator K*B(Kx). An absent K is the identity, and V must then be W.
type Term[V, W any] struct {
	Map   linear.Map[V, W] // K
	Outer Operator[W]      // B: used through its resolvent
}

// CompositeSum poses 0 ∈ Σ Kᵢ*Bᵢ(Kᵢx), with the [linear.BlockStack] of the Kᵢ as Map and
// the [BlockProduct] of the Bᵢ as Outer. The multiplier has a block for each term, and
// the blocks may differ in dimension. To add C(x) + A(x), set Smooth and Backward in the result.
func CompositeSum[V, W any](terms ...Term[V, W]) (p Composite[V, []W], err error) {
	if len(terms) == 0 {
		return p, errors.New("operator: composite sum: no term is given")
	}
	maps, outers := make([]linear.Map[V, W], len(terms)), make([]Operator[W], len(terms))
	for i, term := range terms {
		alone := Composite[V, W]{Map: term.Map, Outer: term.Outer}
		err = checkTerm(&alone)
		maps[i], outers[i] = alone.Map, alone.Outer
		if err == nil {
			err = about("its x and that of term 1", space.CheckSame(maps[i].Domain, maps[0].Domain))
		}
		if err != nil {
			return p, fmt.Errorf("operator: composite sum: term %d: %w", i+1, err)
		}
	}
	if p.Map, err = linear.BlockStack(maps...); err != nil {
		return p, err
	}
	p.Outer, err = BlockProduct(outers...)
	return p, err
}

// checkTerm checks that the Map and the Outer of p fit together, and completes the Map.
func checkTerm[V, W any](p *Composite[V, W]) error {
	if err := check(p.Outer); err != nil {
		return about("Outer", err)
	}
	if err := completeMap(p); err != nil {
		return err
	}
	return about("Outer and the range of Map", space.CheckSame(p.Outer.Space, p.Map.Range))
}
