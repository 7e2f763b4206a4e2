package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/verify/internal/pattern"
	"github.com/nehpe/nehpe/verify/internal/prover"
)

// ProofSettings say what a method is proved for.
type ProofSettings struct {
	// Moduli are the sets of moduli to prove it for. The default is the zero Moduli, and then one
	// set above 1 and one below, which show a modulus that is used with the wrong power.
	Moduli []Moduli
	// Mu are the values of μ. One above 0 is left out for an instance that does not regularize.
	// The default is 0 and 0.7.
	Mu []float64
}

// Moduli are what the terms of a problem declare. Each is between 1e-9 and 1e9.
type Moduli struct {
	// Lipschitz is L, of a term that is monotone and Lipschitz, and of a cocoercive one if it is
	// below 1/β. The default is 1.
	Lipschitz float64
	// Cocoercivity is β, of a cocoercive term or the gradient of a (1/β)-smooth function. The default is 1.
	Cocoercivity float64
	// Monotonicity is that of a strongly monotone term, below L and 1/β. The default is a quarter of the smaller.
	Monotonicity float64
	// Norm bounds that of a linear map. The default is 1.
	Norm float64
}

func (m Moduli) withDefaults() (pattern.Moduli, error) {
	m.Lipschitz, m.Cocoercivity, m.Norm = cmp.Or(m.Lipschitz, 1), cmp.Or(m.Cocoercivity, 1), cmp.Or(m.Norm, 1)
	limit := min(m.Lipschitz, 1/m.Cocoercivity)
	if !(min(m.Lipschitz, m.Cocoercivity, m.Norm) >= 1e-9 && max(m.Lipschitz, m.Cocoercivity, m.Norm) <= 1e9) {
		return pattern.Moduli{}, fmt.Errorf("verify: the moduli %+v are not all between 1e-9 and 1e9", m)
	}
	if m.Monotonicity = cmp.Or(m.Monotonicity, limit/4); !(m.Monotonicity > 0 && m.Monotonicity < limit) {
		return pattern.Moduli{}, fmt.Errorf("verify: the Monotonicity %v is not between 0 and %v, the smaller of L and 1/β", m.Monotonicity, limit)
	}
	return pattern.Moduli(m), nil
}

// Prove decides whether every step of a method satisfies (16) and (17), on every problem whose
// terms have the given moduli, in every dimension.
//
// It runs the method's own code on terms that record their calls, for each pattern of terms that
// the constructor accepts; any error from that is a refusal. The step must be linear: it may
// combine vectors and call the terms, and take inner products only for ε, η and Scale. A step
// may remember the two before it.
//
// The method need not be registered. Every verdict is an answer: the error reports a done context,
// or arguments that were refused.
func Prove(ctx context.Context, method instances.Method, settings ProofSettings) (Proof, error) {
	if err := checkMethod(method); err != nil {
		return Proof{}, err
	}
	if len(settings.Moduli) == 0 {
		settings.Moduli = []Moduli{{}, {Lipschitz: 2.5, Cocoercivity: 0.6, Monotonicity: 0.4, Norm: 1.5}, {Lipschitz: 0.4, Cocoercivity: 1.6, Norm: 0.6}}
	}
	if len(settings.Mu) == 0 {
		settings.Mu = []float64{0, 0.7}
	}
	if i := slices.IndexFunc(settings.Mu, func(mu float64) bool { return mu < 0 || !numeric.Finite(mu) }); i >= 0 {
		return Proof{}, fmt.Errorf("verify: μ = %v is negative or not finite", settings.Mu[i])
	}
	moduli := make([]pattern.Moduli, len(settings.Moduli))
	for i, m := range settings.Moduli {
		var err error
		if moduli[i], err = m.withDefaults(); err != nil {
			return Proof{}, err
		}
	}
	defer ballast.Put(ballast.Get())
	result, err := prover.Prove(ctx, method, moduli, settings.Mu)
	if err != nil {
		return Proof{}, fmt.Errorf("verify: %w", err)
	}
	return newProof(method.Name, result), nil
}

// ProveConstructor is [Prove] for a constructor with settings of your choice, such as
// instances.Tseng[instances.Vector]. Its problem is an [operator.Problem] or one of the three
// forms, on [instances.Vector].
func ProveConstructor[P operator.Problem[Z], S any, I framework.Instance[Z], Z any](
	ctx context.Context, constructor func(P, S) (I, error), own S, settings ProofSettings,
) (Proof, error) {
	if constructor == nil {
		return Proof{}, errors.New("verify: no constructor is given")
	}
	return proveConstructor(ctx, func(p P) (framework.Instance[Z], error) { return constructor(p, own) }, settings)
}

func proveConstructor(ctx context.Context, constructor any, settings ProofSettings) (Proof, error) {
	method := instances.Method{Name: "instance"}
	switch c := constructor.(type) {
	case func(operator.Inclusion[vector]) (framework.Instance[vector], error):
		method.Inclusion = c
	case func(operator.Problem[vector]) (framework.Instance[vector], error):
		method.Inclusion = func(p operator.Inclusion[vector]) (framework.Instance[vector], error) { return c(p) }
	case func(operator.Composite[vector, vector]) (framework.Instance[space.Pair[vector, vector]], error):
		method.Composite = c
	case func(operator.Constrained[vector, vector, vector]) (framework.Instance[space.Triple[vector, vector, vector]], error):
		method.Constrained = c
	default:
		return Proof{}, errors.New("verify: the constructor's vectors must all be instances.Vector")
	}
	return Prove(ctx, method, settings)
}
