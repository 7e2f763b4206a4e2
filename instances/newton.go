package instances

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

func init() {
	addBuiltIn(Method{
		Name: "newton-extragradient", Summary: "Newton proximal extragradient method",
		Needs: "a Jacobian of F + C; a resolvent of B", Reference: "Monteiro and Svaiter (2012)",
		Schedules: []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson},
		Inclusion: preset(NewtonExtragradient[Vector], NewtonSettings{}),
	})
}

// NewtonSettings are the parameters of [NewtonExtragradient].
type NewtonSettings struct {
	// Sigma is σ, in (0, 1). The default is 0.25. A larger one takes longer steps far from a
	// solution, and gains less with each near it.
	Sigma float64
	// JacobianLipschitz is a Lipschitz constant of the Jacobian of F + C, or 0 if none is known.
	// It changes no step, and lets the setting state θ as a number.
	JacobianLipschitz float64
}

// NewtonExtragradient returns the Newton proximal extragradient method (Monteiro and
// Svaiter, 2012). Write G for F + C, J for its Jacobian at z₋, and d for z̃ − z₋:
//
//	0 = λ(G(z₋) + Jd + b) + d with b ∈ B(z̃),  z₊ = z₋ − λ(G(z̃) + b).
//
// So r = G(z̃) + b, which is (16) with ε = 0. z̃ − z₊ is λ times the error of the linearization,
// which is at most L‖d‖²/2 if the Jacobian is L-Lipschitz, so (17) holds while λ‖d‖ ≤ 2√σ/L.
//
// No L is needed. λ is searched until the engine accepts the step, and either ‖z̃ − z₊‖ is at
// least √σ‖d‖/4 or a λ at most twice as long was refused. Since λ‖d‖ grows no faster than λ²,
// both give the large-step condition λ‖d‖ ≥ θ = √σ/(2L). The search also ends where the
// rounding of λG would blur a longer step, as it does near a solution and for an affine G.
//
// An affine B counts as part of G. With no other B the equation is linear, and is factored in up
// to 400 dimensions, or if the Jacobian has a Matrix. Otherwise it is solved until the engine
// accepts: by conjugate gradients, or with a B by FISTA if G is a gradient and by Tseng's method
// if not. Their work limits λ too, so the setting has a LargeStep only for a linear equation in
// up to 400 dimensions.
//
// It does not take μ > 0, which would hold back its long steps.
func NewtonExtragradient[V any](p operator.Inclusion[V], settings NewtonSettings) (_ framework.Instance[V], err error) {
	defer named("Newton extragradient", &err)
	if !(settings.Sigma >= 0 && settings.Sigma < 1) {
		return nil, fmt.Errorf("σ = %v is not in (0, 1)", settings.Sigma)
	}
	setting, err := euclideanSetting[V](p)
	if err = cmp.Or(checkSetting("JacobianLipschitz", settings.JacobianLipschitz), err); err != nil {
		return nil, err
	}
	g, b, err := splitForNewton(p, setting.Operator)
	if err != nil {
		return nil, err
	}
	s := setting.Operator.Space
	model, err := newLinearization(g, b)
	if err != nil {
		return nil, err
	}
	setting.Regularizes, setting.Sigma = false, cmp.Or(settings.Sigma, 0.25)
	root := math.Sqrt(setting.Sigma)
	m := &newton[V]{model: model, root: root, value: s.New(), trial: s.New(), next: s.New()}
	if lipschitz := operator.ModuliOf(g).Lipschitz; lipschitz > 0 && numeric.Finite(1/lipschitz+lipschitz) {
		// The linearization errs by at most 2‖d‖ times this constant.
		m.first, m.least = 1/lipschitz, root/(4*lipschitz)
	} else {
		m.first = guessStep(setting.Geometry.Completed(), g.Apply)
		m.least = m.first / newtonRange
	}
	if setting.Lambda = m.least; !present(b) && s.Dim() <= factoredDimension {
		setting.LargeStep = root / (2 * math.Abs(settings.JacobianLipschitz)) // +Inf with no constant
	}
	return framework.NewInstance(setting, m.step), nil
}

// splitForNewton returns the terms that are linearized, and the one that is resolved, if any.
func splitForNewton[V any](p operator.Inclusion[V], whole operator.Operator[V]) (g, b operator.Operator[V], err error) {
	differentiable := func(t operator.Operator[V]) bool { return t.Apply != nil && (t.Jacobian != nil || t.Linear != nil) }
	if g, err = evaluatedPart(p); err != nil {
		return g, b, err
	}
	switch {
	case present(g) && !differentiable(g):
		return g, b, inapplicable("the Forward and Smooth terms need a Jacobian, which for a function means a Hessian; tseng needs none")
	case differentiable(p.Backward) && (p.Backward.Linear != nil || p.Backward.Resolve == nil) && differentiable(whole):
		return whole, b, nil
	case !present(g):
		return g, b, inapplicable("there is no term to linearize; proximal-point takes a Backward term alone")
	}
	return g, p.Backward, nil
}

const (
	// newtonRange is how far λ may go from its first value. A Jacobian may change by as much
	// between the origin and the start, as that of an exponential does.
	newtonRange = 0x1p120
	// The error of the linearization, as a share of all that (17) allows, is aimed at
	// newtonAim, and makes a step large from newtonEnough on.
	newtonAim, newtonEnough = 0.4, 0.25
)

type newton[V any] struct {
	model                *linearization[V]
	root                 float64 // √σ
	first, least, lambda float64
	value                V // G(z̃)
	trial, next          V // of the longest step that was accepted
}

func (m *newton[V]) step(out *framework.Step[V], in *framework.State[V]) error {
	s, model := m.model.space, m.model
	if in.Step <= 1 {
		m.lambda = m.first
	}
	if finite, err := model.moveTo(in); !finite { // the engine reports a NaN, or retreats from it
		s.Combine(out.Trial, math.NaN(), in.Point, 0, in.Point)
		s.Copy(out.Next, out.Trial)
		return err
	}
	ceiling := m.ceiling()
	accepted, refused, longest, scale := 0.0, math.Inf(1), ceiling, 0.0
	for out.Lambda = min(m.lambda, ceiling); ; {
		used, length := m.attempt(out, in)
		lambda := out.Lambda
		if passes(out, in) {
			m.lambda, accepted = lambda, lambda
			longest = min(ceiling, length/(clearOfRounding*model.noise(length))) // that rounding does not blur
			if !(used < newtonEnough && 2*lambda < min(longest, refused)) || model.iterates() && (model.tired() || refused < math.Inf(1)) {
				return nil
			}
			s.Copy(m.trial, out.Trial)
			s.Copy(m.next, out.Next)
			scale = out.Scale
		} else if refused = lambda; refused <= 2*accepted || accepted > 0 && model.iterates() {
			out.Lambda, out.Scale = accepted, scale
			s.Copy(out.Trial, m.trial)
			s.Copy(out.Next, m.next)
			return nil
		} else if lambda <= m.least {
			if hasNaN(s, out) {
				return nil
			}
			return fmt.Errorf("instances: Newton extragradient found no step down to λ = %g: "+
				"the Jacobian is wrong, or the operator is not monotone and Lipschitz here", lambda)
		}
		out.Lambda = min(max(nextLambda(accepted, refused, used, model.iterates()), m.least), max(longest, accepted))
	}
}

// ceiling returns the longest λ that rounding allows at z₋.
func (m *newton[V]) ceiling() float64 {
	slope := m.model.norm
	if slope == 0 && m.model.backward.resolve != nil { // B has rounding too, which λ magnifies
		slope = 1 / m.first
	}
	return max(min(m.first*newtonRange, 1/(clearOfRounding*m.model.space.Roundoff()*slope)), m.least)
}

// passes is the engine's test. That measures the rounding of G only for a candidate that states
// no Scale, so one that fails with its Scale is tried without.
func passes[V any](out *framework.Step[V], in *framework.State[V]) bool {
	scale, passed := out.Scale, in.Accepts(out)
	if !passed && scale > 0 {
		out.Scale = 0
		passed = in.Accepts(out)
		out.Scale = scale
	}
	return passed
}

// attempt fills in the step for out.Lambda. It returns the share of (17) that the error of the
// linearization uses, and ‖d‖.
func (m *newton[V]) attempt(out *framework.Step[V], in *framework.State[V]) (used, length float64) {
	s, model := m.model.space, m.model
	model.solve(out, in)
	model.g.Apply(m.value, out.Trial)
	s.Combine(out.Next, 1, m.value, 1, model.normal)
	s.Combine(out.Next, 1, in.Point, -out.Lambda, out.Next)
	model.evaluate(model.value, out.Trial)
	s.Combine(m.value, out.Lambda, m.value, -out.Lambda, model.value)
	length = space.Norm(s, model.move)
	return space.Norm(s, m.value) / (m.root * length), length
}

// nextLambda returns the λ to try between the longest that was accepted, or 0, and the shortest
// that was refused, or +Inf. The last one tried used the given share of (17), which grows as a
// power of λ between 1 and 2.
func nextLambda(accepted, refused, used float64, iterates bool) float64 {
	const farthest, cautious = 1024, 4
	factor := math.Pow(newtonAim/used, 2.0/3)
	switch {
	case accepted > 0 && refused < math.Inf(1):
		return math.Sqrt(accepted) * math.Sqrt(refused)
	case accepted > 0 && iterates: // the work grows with λ
		return accepted * min(max(factor, 2), cautious)
	case accepted > 0:
		return accepted * min(max(factor, 2), farthest)
	case factor < 1:
		return refused * min(max(factor, 1.0/farthest), 0.5)
	}
	return refused / cautious // the equation was not solved, or z̃ left the domain
}
