package instances

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
)

// ProximalSettings are the parameters of [ProximalPoint].
type ProximalSettings struct {
	// StepSize is λ. The default is 100/L for an L-Lipschitz T, and otherwise 1.
	StepSize float64
	// Relaxation is α, in (0, 2). The default is 1.
	Relaxation float64
}

// ProximalPoint returns the relaxed proximal point method (Rockafellar, 1976;
// Eckstein and Bertsekas, 1992), for a T that has a resolvent as a whole:
//
//	z̃ = J(z₋),  z₊ = z₋ + α(z̃ − z₋).
//
// It is a step of size αλ, so r = (z₋ − z̃)/λ, which by the definition of J is
// in T(z̃) + μ(z̃ − z₀): that is (16) with ε = 0. As z̃ − z₊ = (1 − α)(z̃ − z₋),
// (17) holds with equality for σ = (1 − α)², whatever J returns: all the content
// is in (16). If T = ∂f then r̃ is a subgradient, so it takes the accelerated schedule.
func ProximalPoint[V any](p operator.Problem[V], settings ProximalSettings) (_ framework.Instance[V], err error) {
	defer named("proximal point", &err)
	setting, err := euclideanSetting(p)
	if err != nil {
		return nil, err
	}
	setting.Subgradient = setting.Operator.Function != nil
	return newProximalPoint(setting, settings)
}

//go:noinline
func newProximalPoint[V any](setting framework.Setting[V], settings ProximalSettings) (framework.Instance[V], error) {
	if err := checkSetting("StepSize", settings.StepSize); err != nil {
		return nil, err
	}
	alpha := cmp.Or(settings.Relaxation, 1)
	if !(alpha > 0 && alpha < 2) {
		return nil, fmt.Errorf("the Relaxation %v is not in (0, 2)", alpha)
	}
	if setting.Operator.Resolve == nil {
		return nil, inapplicable("T has no resolvent as a whole; a splitting method takes its terms one at a time")
	}
	lambda := settings.StepSize
	if lambda == 0 {
		lambda = implicitStep(operator.ModuliOf(setting.Operator).Lipschitz)
	}
	setting.Sigma, setting.Lambda = (1-alpha)*(1-alpha), alpha*lambda
	s := setting.Operator.Space
	resolvent, err := NewResolvent(s, setting.Operator)
	return framework.NewInstance(setting, func(out *framework.Step[V], in *framework.State[V]) error {
		resolvent.Apply(out.Trial, lambda, in.Point, in)
		s.Combine(out.Next, 1-alpha, in.Point, alpha, out.Trial)
		return nil
	}), err
}

// implicitStep is far longer than an explicit step may be, and still leaves the
// subproblem well conditioned.
func implicitStep(lipschitz float64) float64 {
	if lipschitz == 0 || math.IsInf(lipschitz, 1) {
		return 1
	}
	return 100 / lipschitz
}
