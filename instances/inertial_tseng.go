package instances

import (
	"cmp"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
)

func init() {
	addBuiltIn(Method{
		Name: "inertial-tseng", Summary: "forward-backward-forward splitting with inertia",
		Needs: "F + C Lipschitz; a resolvent of B", Reference: "Alves and Marcavillaca (2020)",
		Schedules: []framework.Schedule{framework.Plain, framework.Static, framework.Dynamic, framework.Warm},
		Inclusion: preset(InertialTseng[Vector], InertialSettings{}),
	})
}

// InertialSettings are the parameters of [InertialTseng].
type InertialSettings struct {
	// Inertia is α, in (0, 1/3). The default is nine tenths of the [InertiaBound] of the step.
	// For none, use [Tseng].
	Inertia float64
	// Step chooses λ, as for Tseng. A λ that comes from the moduli or from backtracking is
	// shortened as far as the Inertia needs.
	Step StepSettings
}

// inertiaShare is the part of its bound that α takes. At the bound, σ′ = 1 and the rates are void.
const inertiaShare = 0.9

// InertialTseng returns [Tseng]'s method with inertia (Alves and Marcavillaca, 2020):
//
//	w = z + α(z − z₋),  z̃ = J(w − λ(F + C)(w)),  z₊ = z̃ − λ((F + C)(z̃) − (F + C)(w)).
//
// The step from w has ε = 0 and σ = (λL)², from which [Inertial] derives (16) and (17).
//
// A shorter step allows more inertia, but the step in effect, λ/(1 − α), still shrinks. So the
// default keeps Tseng's λ, and α is small. It gains a few per cent where T is near a gradient,
// and nothing on a rotation.
func InertialTseng[V any](p operator.Inclusion[V], settings InertialSettings) (_ framework.Instance[V], err error) {
	defer named("inertial Tseng", &err)
	alpha, limit := settings.Inertia, InertiaBound(0)
	if !(alpha >= 0 && alpha < limit) {
		return nil, fmt.Errorf("the Inertia is %v; it must not be negative, and however short the step it must be below 1/3", alpha)
	}
	inner, err := tsengWithin(p, settings.Step, sigmaForInertia(min(alpha/inertiaShare, (alpha+limit)/2)))
	if err != nil {
		return nil, err
	}
	return newInertial(inner, cmp.Or(alpha, inertiaShare*InertiaBound(inner.Setting().Sigma)))
}

// tsengWithin returns Tseng's method with at most this σ, unless the settings and the moduli fix another.
func tsengWithin[V any](p operator.Inclusion[V], settings StepSettings, sigma float64) (framework.Instance[V], error) {
	setting, sum, resolvent, err := splitEuclidean(p)
	if err != nil {
		return nil, err
	}
	if !present(sum) {
		return newProximalPoint(setting, ProximalSettings{StepSize: settings.StepSize})
	}
	c := Curvature{Lipschitz: operator.ModuliOf(sum).Lipschitz}
	if settings.StepSize == 0 && !c.unknown() && sigma < defaultSigma {
		settings.StepSize = c.step(sigma)
	}
	search, err := NewStepSearch(setting, settings, c, sum.Apply)
	if err != nil {
		return nil, err
	}
	if search.Backtracks() || c.unknown() {
		search.setting.Sigma = min(search.setting.Sigma, sigma)
	}
	if search.Backtracks() && !c.unknown() {
		search.setting.Lambda = min(search.setting.Lambda, c.step(sigma)/2)
	}
	value := sum.Space.New()
	m := &halfForward[V]{space: sum.Space, search: search, backward: resolvent, forward: sum.Apply, atPoint: value, direction: value}
	return framework.NewInstance(search.Setting(), m.step), nil
}
