package instances

import (
	"cmp"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/bregman"
)

func init() {
	addBuiltIn(Method{
		Name: "inexact-douglas-rachford", Summary: "Douglas–Rachford splitting with conjugate gradients inside",
		Needs: "a composite problem with K = I; one of C + A and B affine, and a resolvent of the other", Reference: "Eckstein and Yao (2018)",
		Schedules: []framework.Schedule{framework.Plain, framework.Halpern, framework.Anderson},
		Composite: preset(InexactDouglasRachford[Vector], InexactSplittingSettings[Vector]{Adaptive: true}),
	})
}

// InexactSplittingSettings are the parameters of [InexactDouglasRachford].
type InexactSplittingSettings[V any] struct {
	// StepSize and Adaptive are those of [SplittingSettings].
	StepSize float64
	Adaptive bool
	// Sigma is σ, in (0, 1), the relative error allowed. The default is 0.25.
	Sigma float64
	// Solver approximates the y with 0 ∈ γP(y) + y − v, as that of [InexactSettings] does: v is
	// in.Point, γ is out.Lambda, which it must leave as it is, and μ is 0. The default is
	// conjugate gradients from the last step's y, for an affine P.
	Solver func(out *Approximation[V], in *Subproblem[V]) error
	// Outer makes P the term B. Otherwise P is C + A, unless both are absent, or there is no
	// Solver and B is the one that needs conjugate gradients.
	Outer bool
}

// InexactDouglasRachford returns the relative-error method of Eckstein and Yao (2018) for
// 0 ∈ C(x) + A(x) + B(x). K must be absent or the identity. Of the terms C + A and B, one, P, is
// left to an inner solver, and is never factored. The other, Q, needs a resolvent.
//
// Let P be B. From v = x₋ + γb₋, the solver finds p ∈ P^[ε](y) with a small δ = v − y − γp. Then
//
//	x = (I + γQ)⁻¹(y − γp),  z̃ = (x, p),  z₊ = (x + δ, p),
//
// with λ = 1 in the degenerate w(x, b) = ‖x + γb‖²/(2γ) of [DouglasRachford].
//
// So r = ((y − x)/γ, y − x), whose first part is in Q(x) + p and whose second is in
// (P⁻¹)^[ε](p) − x: that is (16). And (17) reads ‖δ‖² + 2γε ≤ σ‖x + γp − v‖², which is the solver's
// stopping rule. An exact solution meets it.
//
// If P is C + A the terms change places, and with them the sign of b: v = x₋ − γb₋,
// z̃ = (y, (y − γp − x)/γ), z₊ = z̃ + (δ, 0) and w(x, b) = ‖x − γb‖²/(2γ).
func InexactDouglasRachford[V any](p operator.Composite[V, V], settings InexactSplittingSettings[V]) (_ framework.Instance[space.Pair[V, V]], err error) {
	defer named("inexact Douglas–Rachford", &err)
	t, err := p.Operator()
	if err = cmp.Or(err, InexactSettings[V]{StepSize: settings.StepSize, Sigma: settings.Sigma}.check()); err != nil {
		return nil, err
	}
	if err := requireIdentity(p.Map); err != nil {
		return nil, err
	}
	first, err := primalTerm(p)
	if err != nil {
		return nil, err
	}
	s := p.Outer.Space
	m := &inexactSplitting[V]{space: s, v: s.New()}
	m.outer = settings.Outer || !present(first) || settings.Solver == nil && need(p.Outer) > need(first)
	inner, exact, innerName, exactName := first, p.Outer, "Smooth + Backward", "Outer"
	if m.outer {
		inner, exact, innerName, exactName = exact, inner, exactName, innerName
	}
	switch {
	case settings.Solver == nil && !isAffine(inner):
		return nil, inapplicable("%s is not affine, so the settings need a Solver; the Davis–Yin method takes any terms with resolvents", innerName)
	case present(exact) && exact.Resolve == nil:
		return nil, inapplicable("%s has no resolvent, and the inner solver serves only %s; "+
			"the Davis–Yin method takes a Smooth term by its values", exactName, innerName)
	}
	if m.exact, err = NewResolvent(s, exact); err != nil {
		return nil, err
	}
	if m.metric, err = bregman.NewSplittingMetric(s, cmp.Or(settings.StepSize, splittingStep(0, first, p.Outer))); err != nil {
		return nil, err
	}
	solver, longest := settings.Solver, math.Inf(1)
	if solver == nil {
		const worstCondition = 1e4 // of I + γP, beyond which a longer γ costs more products than it saves steps
		k := newKrylov(inner)
		k.formNoMatrix()
		solver, longest = k.resume, max(m.metric.StepSize, worstCondition/k.lipschitz)
	}
	m.inner = newInnerSolver(s, solver, m.complete, func() bool { return m.in.Accepts(m.out) })
	m.setting = framework.Setting[space.Pair[V, V]]{Operator: t, Geometry: m.metric.Geometry(), Sigma: cmp.Or(settings.Sigma, 0.25), Lambda: 1}
	// The checker needs a Hessian to prove a Solver's ε, and the rounding of a costly Q is that of its resolvent.
	m.setting.MatrixFree = settings.Solver == nil && (m.outer || need(exact) < needsSolve)
	if !m.outer {
		m.setting.Geometry = mirrored(s, m.setting.Geometry)
	}
	if settings.Adaptive {
		m.setting.Retune, m.setting.Reset = adaptSplitting(s, m.metric, longest)
	}
	return m, nil
}

// The ranks of terms, by how much they gain from conjugate gradients.
const (
	notAffine = iota
	isotropic // z ↦ μz + q
	needsSolve
	noResolvent
)

func need[V any](t operator.Operator[V]) int {
	switch {
	case !isAffine(t):
		return notAffine
	case t.Resolve == nil:
		return noResolvent
	case t.Monotonicity >= t.Lipschitz && (t.Lipschitz > 0 || math.IsInf(t.Cocoercivity, 1)):
		return isotropic
	}
	return needsSolve
}

// mirrored returns the geometry w(x, −b), for a quadratic w on pairs of vectors of s.
//
//go:noinline
func mirrored[V any](s space.Space[V], w bregman.Geometry[space.Pair[V, V]]) bregman.Geometry[space.Pair[V, V]] {
	type pair = space.Pair[V, V]
	g := boxed.ConvertGeometry(&w, w.Space, func() func(pair) pair {
		b := s.New()
		return func(z pair) pair {
			s.Combine(b, -1, z.Second, 0, z.Second)
			return pair{First: z.First, Second: b}
		}
	})
	from, to := s.New(), s.New()
	g.Gradient = func(dst, start, end pair) { // which must write into dst itself
		s.Combine(from, -1, start.Second, 0, start.Second)
		s.Combine(to, -1, end.Second, 0, end.Second)
		w.Gradient(dst, pair{First: start.First, Second: from}, pair{First: end.First, Second: to})
		s.Combine(dst.Second, -1, dst.Second, 0, dst.Second)
	}
	return g
}

type inexactSplitting[V any] struct {
	promise[space.Pair[V, V]]
	space  space.Space[V]
	metric *bregman.SplittingMetric[V]
	inner  *innerSolver[V]
	exact  Resolvent[V] // of Q
	outer  bool         // P is B
	v      V
	hints  []space.Pair[V, V]
	out    *framework.Step[space.Pair[V, V]]
	in     *framework.State[space.Pair[V, V]]
}

func (m *inexactSplitting[V]) Step(out *framework.Step[space.Pair[V, V]], in *framework.State[space.Pair[V, V]]) error {
	gamma, sign := m.metric.StepSize, -1.0
	if m.outer {
		sign = 1
	}
	m.out, m.in = out, in
	m.space.Combine(m.v, 1, in.Point.First, sign*gamma, in.Point.Second)
	return m.inner.run(Subproblem[V]{Point: m.v, Anchor: m.v, K: in.K, Step: in.Step}, gamma)
}

// complete makes a step of the solver's y and p.
func (m *inexactSplitting[V]) complete(a *Approximation[V]) {
	s, gamma, out := m.space, m.metric.StepSize, m.out
	x, b, next := out.Trial.First, out.Trial.Second, out.Next.First
	out.Epsilon, out.Scale = a.Epsilon, a.Scale/math.Sqrt(gamma)
	s.Combine(b, 1, a.Trial, -gamma, a.Value)
	m.exact.Apply(x, gamma, b, nil)
	if m.outer {
		s.Copy(b, a.Value)
	} else {
		s.Combine(b, 1/gamma, b, -1/gamma, x)
		s.Copy(x, a.Trial)
		m.hints = m.hints[:0]
		for _, point := range a.Hint.Points {
			m.hints = append(m.hints, space.Pair[V, V]{First: point, Second: b})
		}
		out.Hint.Points = m.hints
	}
	s.Combine(next, 1, m.v, -1, a.Trial)
	s.Combine(next, 1, next, -gamma, a.Value) // δ
	s.Combine(next, 1, next, 1, x)
	s.Copy(out.Next.Second, b)
}
