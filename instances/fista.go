package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
)

func init() {
	addBuiltIn(Method{
		Name: "fista", Summary: "accelerated proximal gradient method",
		Needs: "F and C gradients; B a subdifferential with a resolvent", Reference: "Beck and Teboulle (2009)",
		Schedules: []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson, framework.Accelerated},
		Inclusion: preset(FISTA[Vector], StepSettings{}),
	})
}

// FISTA returns the step of the accelerated proximal gradient method (Beck and Teboulle, 2009).
// The momentum is that of the [framework.Accelerated] schedule, which is its default. With ∇f the
// sum of the evaluated terms, L its Lipschitz constant, and B = ∂g,
//
//	z̃ = z₊ = J(z₋ − λ∇f(z₋)).
//
// So r ∈ ∇f(z₋) + ∂g(z̃). By convexity ∇f(z₋) is an ε-subgradient of f at z̃, for
//
//	ε = f(z̃) − f(z₋) − ⟨∇f(z₋), z̃ − z₋⟩ ≤ L‖z̃ − z₋‖²/2,
//
// and then r is one of f + g, which implies (16). A fixed step states the bound, and has (17) with
// σ = λL: its λ must be below 1/L, half of what [ForwardBackward] allows. Backtracking measures ε.
//
// Without an evaluated term the step is that of [ProximalPoint]. It does not take μ > 0.
func FISTA[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("FISTA", &err)
	return newFISTA(p, settings)
}

func newFISTA[V any](p operator.Inclusion[V], settings StepSettings) (framework.Instance[V], error) {
	setting, c, resolvent, err := splitEuclidean(p)
	switch {
	case err != nil:
		return nil, err
	case present(c) && !isGradient(c):
		return nil, inapplicable("the evaluated terms are not all gradients of a Function; Tseng's method needs only monotonicity")
	case present(p.Backward) && p.Backward.Function == nil:
		return nil, inapplicable("the Backward term is not a normal cone or a subdifferential; forward-backward takes any")
	}
	setting.Regularizes, setting.Subgradient = false, true
	if !present(c) {
		return newProximalPoint(setting, ProximalSettings{StepSize: settings.StepSize})
	}
	// An ε-subgradient costs twice the ε of the enlargement, as if L were doubled.
	return newGradientStep(setting, c, resolvent, 2*smoothnessOf(p), settings)
}
