package qp

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/memory"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/internal/job"
)

// fastestCore is more multiplications than a factorization does in a second on any processor.
const fastestCore = 5e10

// roomForFactor returns the entries that fill a quarter of the memory. The rest is for the
// program itself, for the garbage collector, and for others.
func roomForFactor() int { return int(min(memory.Limit()/4/8, sparse.MostEntries)) }

// checkRoom refuses a program whose copies and vectors do not fit, whatever the method.
func checkRoom(g *program) error {
	const entryBytes, rowBytes = 24, 160 // two copies of an entry; twenty vectors
	if err := memory.Check(entryBytes*float64(len(g.A.Value)+len(g.P.Value)) + rowBytes*float64(g.M+g.N)); err != nil {
		return fmt.Errorf("qp: %w", err)
	}
	return nil
}

// A refusal remembers that the factor is too large, since finding that out takes an ordering.
type refusal struct {
	err error
	// products is the limit that it was found under, or +Inf.
	products float64
}

// fitMethod replaces the method that the user left to us by one that needs only products, if the factor does not
// fit in the memory, or if not even one factorization could end within the time limit.
func (d *driver) fitMethod(t *task) error {
	if d.named {
		return nil
	}
	products := math.Inf(1)
	if d.timeLimit > 0 {
		products = fastestCore * max(d.timeLimit.Seconds(), 1)
	}
	if t.refusal.err == nil || products > t.refusal.products {
		t.limits.Products = products
		err := t.analyse()
		if t.limits.Products = 0; !errors.Is(err, sparse.ErrTooLarge) {
			return nil // The run reports any other error.
		}
		t.refusal = refusal{err, products}
	}
	name := job.ChambollePock
	if len(t.given.P.Value) > 0 {
		name = job.CondatVu
	}
	method, err := job.Lookup(name)
	d.Method, d.noPolish = method, true
	d.warning = fmt.Sprintf("%v; so %s is used, which needs only products but may take many steps", t.refusal.err, name)
	return err
}
