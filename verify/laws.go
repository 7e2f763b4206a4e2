package verify

import (
	"errors"
	"fmt"

	"github.com/google/go-cmp/cmp"

	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/laws"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
	"github.com/nehpe/nehpe/space/linear"
)

// Space tests the axioms of an inner-product space, the aliasing that Combine
// allows, and the coordinates. Like the other laws, it draws its points from the
// seed, and returns nil or a [*Failure]. The points include zeros, ties, and sizes
// from 10⁻¹⁰⁰ to 10¹⁰⁰, or 10^±15 in float32; beyond 10⁴ an overflow breaks no law.
func Space[V any](s space.Space[V], seed uint64) error {
	return obeys("space", seed, func() error { return laws.Space(boxed.Space(s), seed) })
}

// Map tests that k is linear, that ⟨Kx, y⟩ = ⟨x, K*y⟩, and whatever k declares:
// Bound, Gram, CoGram, IsZero, Matrix and Both.
func Map[V, W any](k linear.Map[V, W], seed uint64) error {
	return obeys("map", seed, func() error { return laws.Map(boxed.Map(k), seed) })
}

// Geometry tests (6)–(12) with the declared m and M, the seminorm and its dual,
// the optimality of the mirror step, and Measure. It draws points of Z by mirror
// steps, so a geometry with a Contains needs a MirrorStep.
func Geometry[V any](g bregman.Geometry[V], seed uint64) error {
	const triples = 120
	return obeys("geometry", seed, func() error {
		g := boxed.Geometry(g)
		if err := laws.Geometry(g, seed, triples); err != nil {
			return err
		}
		return laws.GeometryCorners(g, seed)
	})
}

// Operator tests that t is monotone and has the moduli that it declares, along
// the worst direction that it can find for each; and that Apply, Resolve,
// Function, Linear and Rule describe the same operator. A Jacobian must agree with
// difference quotients of Apply, except at kinks, and obey the laws of a [Map].
func Operator[V any](t operator.Operator[V], seed uint64) error {
	return obeys("operator", seed, func() error { return laws.Operator(recast.BoxOperator(t), nil, seed) })
}

// OperatorOn is [Operator] for a t that is defined, or obeys its laws, only on a
// domain. Apply is called only there, and may be infinite or NaN on the boundary.
func OperatorOn[V any](t operator.Operator[V], domain convex.Set[V], seed uint64) error {
	return obeys("operator", seed, func() error { return laws.Operator(recast.BoxOperator(t), new(boxed.Set(domain)), seed) })
}

// Function tests that f is convex, that its prox minimizes, is firmly
// nonexpansive and meets the Fenchel–Young equality and Moreau's identity, and
// that its gradient and its moduli are right. It finds the kinks of the prox and
// the gradient, and tries each to the last bit. A Hessian is tested as the Jacobian
// of an [Operator] is, and must be symmetric.
func Function[V any](f convex.Function[V], seed uint64) error {
	return obeys("function", seed, func() error { return laws.Function(boxed.Function(f), nil, seed) })
}

// FunctionOn is [Function] for an f that is defined, or obeys its laws, only on a
// domain, as in [OperatorOn]. A prox must still take any argument.
func FunctionOn[V any](f convex.Function[V], domain convex.Set[V], seed uint64) error {
	return obeys("function", seed, func() error { return laws.Function(boxed.Function(f), new(boxed.Set(domain)), seed) })
}

// Set tests c as [Function] tests its indicator.
func Set[V any](c convex.Set[V], seed uint64) error {
	return obeys("set", seed, func() error { return laws.Set(boxed.Set(c), seed) })
}

// obeys turns what the laws of a part report, or a panic in it, into a Failure.
func obeys(part string, seed uint64, test func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = &Failure{Rule: rules[ruleFinishes].name, Statement: rules[ruleFinishes].statement, Detail: panicked(cause), Seed: seed}
		}
	}()
	if err = test(); err == nil {
		return nil
	}
	failure := &Failure{Rule: part, Statement: fmt.Sprintf("the %s obeys its laws", part), Detail: err.Error(), Seed: seed, cause: err}
	if broken, ok := errors.AsType[*laws.Broken](err); ok {
		failure.Rule, failure.Statement, failure.Detail = part+"/"+broken.Law, broken.Statement, broken.Detail
		failure.Diff = cmp.Diff(broken.Want, broken.Got)
	}
	return failure
}
