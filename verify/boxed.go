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
			return recast.BoxOperator(t), err
		}
		b.split = func() (operator.Inclusion[vector], error) {
			split, err := p.AsInclusion()
			return recast.BoxInclusion(split), err
		}
	}
	return b
}
