// Package framework is the engine: it runs an instance of the non-Euclidean
// hybrid proximal extragradient framework, and checks it.
//
// An [Instance] proposes steps. The engine owns the loop, the regularization,
// the stopping rule and the certificate. At every step it derives the residual
// from the points and checks the error condition (17); that check has no off
// switch. (17) alone proves nothing, since standing still satisfies it, so the
// engine also checks the inclusion (16) of the certificate that it returns, and
// of every step in audit mode.
//
// Frameworks, theorems and equations are those of Gonçalves, Melo and Monteiro,
// "Improved pointwise iteration-complexity of a regularized ADMM and of a
// regularized non-Euclidean HPE framework" (2016).
package framework

import (
	"context"
	"iter"
)

// Solve runs the instance from z₀ = start, which it does not change. The zero
// value of V, such as nil, stands for the center of the geometry, which is
// usually the origin.
//
// A limit or a done context is no error: the Status says so, and the Result has
// the best certificate so far. The error is a [*Violation] if the instance broke
// a condition, wraps the instance's own if it failed, and otherwise reports
// arguments that were refused before the first step.
func Solve[V any](ctx context.Context, instance Instance[V], start V, settings Settings) (Result[V], error) {
	d, err := newTyped(instance, start, settings)
	if err != nil {
		return Result[V]{}, err
	}
	r := &d.run
	for r.current.Result == nil {
		err = r.advance(ctx)
	}
	return openResult[V](r.current.Result), err
}

// Steps is the run of [Solve], a step at a time. The last Iteration has the
// Result, and comes with the error if there is one. If the arguments are
// refused, there is only that error and a nil Iteration.
func Steps[V any](ctx context.Context, instance Instance[V], start V, settings Settings) iter.Seq2[*Iteration[V], error] {
	return func(yield func(*Iteration[V], error) bool) {
		d, err := newTyped(instance, start, settings)
		if err != nil {
			yield(nil, err)
			return
		}
		r, m, lent := &d.run, &d.move, new(Iteration[V])
		for {
			err := r.advance(ctx)
			*lent = Iteration[V]{Record: r.current.Record, Anchor: m.Anchor, Point: m.Point, Trial: m.Trial, Next: m.Next}
			if r.current.Result != nil {
				lent.Result = new(openResult[V](r.current.Result))
			}
			if !yield(lent, err) || r.current.Result != nil {
				return
			}
		}
	}
}
