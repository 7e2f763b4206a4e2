package instances

import (
	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// ForwardBackward returns the forward-backward method (Lions and Mercier, 1979;
// Passty, 1979), which for a gradient is the proximal gradient method. With C
// the sum of the evaluated terms, which must all be cocoercive or all be gradients,
// and 1/L its modulus of cocoercivity,
//
//	z̃ = z₊ = J(z₋ − λC(z₋)).
//
// So r ∈ C(z₋) + B(z̃) + μ(z̃ − z₀). Cocoercivity puts C(z₋) in C^[ε](z̃) for
// ε = L‖z̃ − z₋‖²/4, which gives (16), and (17) with σ = λL/2.
//
// Backtracking needs an ε that is free of L, so it needs C = ∇f. Then C(z₋) is
// an ε-subgradient of f at z̃, for ε = f(z̃) − f(z₋) − ⟨C(z₋), z̃ − z₋⟩.
func ForwardBackward[V any](p operator.Inclusion[V], settings StepSettings) (_ framework.Instance[V], err error) {
	defer named("forward-backward", &err)
	return newForwardBackward(p, settings)
}

func newForwardBackward[V any](p operator.Inclusion[V], settings StepSettings) (framework.Instance[V], error) {
	setting, c, resolvent, err := splitEuclidean(p)
	if err != nil {
		return nil, err
	}
	if !present(c) {
		return newProximalPoint(setting, ProximalSettings{StepSize: settings.StepSize})
	}
	return newGradientStep(setting, c, resolvent, smoothnessOf(p), settings)
}

// smoothnessOf returns the L of the evaluated terms. Their sum may have a smaller one, but the
// check of (16) goes term by term.
func smoothnessOf[V any](p operator.Inclusion[V]) float64 {
	return 1/operator.ModuliOf(p.Forward).Cocoercivity + 1/operator.ModuliOf(p.Smooth).Cocoercivity
}

// newGradientStep returns the forward-backward step with ε = smooth·‖z̃ − z₋‖²/4, or a measured one.
func newGradientStep[V any](
	setting framework.Setting[V], c operator.Operator[V], resolvent Resolvent[V], smooth float64, settings StepSettings,
) (_ framework.Instance[V], err error) {
	bound := cocoerciveError(c, smooth)
	if bound == nil && !isGradient(c) {
		return nil, inapplicable("the evaluated terms are not all known to be cocoercive, or all gradients, " +
			"and on a rotation the method diverges; Tseng's needs only monotonicity")
	}
	m := &forwardBackward[V]{space: c.Space, backward: resolvent, smooth: newSmoothTerm(c, bound)}
	if m.search, err = NewStepSearch(setting, settings, Curvature{Smooth: smooth}, c.Apply); err != nil {
		return nil, err
	}
	m.smooth.measured = isGradient(c) && (m.search.Backtracks() || bound == nil)
	return framework.NewInstance(m.search.Setting(), m.step), nil
}

// splitEuclidean splits p into the part to evaluate and the part to resolve.
func splitEuclidean[V any](p operator.Inclusion[V]) (framework.Setting[V], operator.Operator[V], Resolvent[V], error) {
	setting, err := euclideanSetting[V](p)
	if err != nil {
		return setting, operator.Operator[V]{}, Resolvent[V]{}, err
	}
	evaluated, err := evaluatedPart(p)
	if err != nil {
		return setting, evaluated, Resolvent[V]{}, err
	}
	resolvent, err := NewResolvent(setting.Operator.Space, p.Backward)
	return setting, evaluated, resolvent, err
}

type forwardBackward[V any] struct {
	space    space.Space[V]
	search   *StepSearch[V]
	backward Resolvent[V]
	smooth   *smoothTerm[V]
}

func (m *forwardBackward[V]) step(out *framework.Step[V], in *framework.State[V]) error {
	m.smooth.start(in.Point, in.K > 1)
	return m.search.Take(out, in, m.attempt)
}

func (m *forwardBackward[V]) attempt(out *framework.Step[V], in *framework.State[V]) {
	m.backward.Step(out.Trial, out.Lambda, m.smooth.atPoint, in)
	m.space.Copy(out.Next, out.Trial)
	out.Epsilon = m.smooth.epsilon(in.Point, out.Trial)
}
