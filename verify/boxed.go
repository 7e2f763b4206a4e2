package verify

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
)

// The checks of this package are written once, on boxed vectors. Generic code is compiled
// again in every package that uses it, so the generic functions here only box.

type (
	vector    = boxed.Vector
	iteration = framework.Iteration[vector]
)

// A boxedCase is a Case. Its problem is in the two forms that every Problem has, and
// they are nil if it has none.
type boxedCase struct {
	whole           func() (operator.Operator[vector], error)
	split           func() (operator.Inclusion[vector], error)
	Start, Solution vector
	Description     string
}

func boxCase[Z any](c Case[Z]) boxedCase {
	b := boxedCase{Start: boxed.Box(c.Start), Solution: boxed.Box(c.Solution), Description: c.Description}
	if p := c.Problem; p != nil {
		b.whole = func() (operator.Operator[vector], error) {
			t, err := p.Operator()
			return boxOperator(t), err
		}
		b.split = func() (operator.Inclusion[vector], error) {
			split, err := p.AsInclusion()
			return boxInclusion(split), err
		}
	}
	return b
}

//go:noinline
func boxInclusion(inclusion any) operator.Inclusion[vector] {
	form, _ := boxed.Problem(inclusion)
	return form.(operator.Inclusion[vector])
}

//go:noinline
func boxOperator[V any](t operator.Operator[V]) operator.Operator[vector] {
	return boxInclusion(operator.Inclusion[V]{Backward: t}).Backward
}

// boxInstance keeps nil as nil. Of the instance's S it keeps only the modulus: a run is
// held to the whole of its case's T.
func boxInstance[Z any](inner framework.Instance[Z]) framework.Instance[vector] {
	if inner == nil {
		return nil
	}
	lens := boxed.Lens[vector, Z]{Open: boxed.Box[Z], Slot: func() func(vector) Z { return boxed.Open[Z] }}
	return recast.Instance(inner, lens, func(own *framework.Setting[Z]) framework.Setting[vector] {
		setting := recast.Setting(own, boxed.Space(own.Geometry.Space), lens)
		setting.Operator, setting.StrongModulus = boxOperator(own.Operator), own.StrongModulus
		return setting
	})
}
