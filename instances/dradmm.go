package instances

import (
	"cmp"
	"fmt"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/fused"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// ADMMSettings are the parameters of [DRADMM]. The zero value is the standard
// ADMM, with each subproblem solved in the first of these ways that applies: by a
// prox if its map K has K*K = αI, by a factorization if its function is
// quadratic, or by linearizing.
type ADMMSettings[S, Y, X any] struct {
	// Penalty is β. The default is 1.
	Penalty float64
	// Relaxation is θ, in (0, (1+√5)/2). The default is 1.
	Relaxation float64
	// Adaptive lets β follow the ratio of the multiplier's movement to the
	// constraint's, between the cycles of a schedule and boundedly often.
	Adaptive bool
	// First describes subproblem (42), and Second (45).
	First  ADMMBlock[S, X]
	Second ADMMBlock[Y, X]
}

// An ADMM is the instance that [DRADMM] returns. It serves one run at a time.
type ADMM[S, Y, X any] struct {
	operator    operator.Operator[space.Triple[S, Y, X]]
	first       *admmBlock[S, X]
	second      *admmBlock[Y, X]
	multipliers space.Space[X]
	triangle    fused.Triangle[X]
	target      X // c

	beta, theta, sigma, tau float64
	adaptation              admmAdaptation

	sHat                              S
	yHat                              Y
	cy, cyNext, cy0, xHat, gap, image X
}

// DRADMM returns the dynamic regularized ADMM (41)–(50) for minimizing
// g(s) + f(y) subject to Ds + Cy = c. Under [framework.Dynamic] it is the method
// as the paper prints it, and under [framework.Plain] the ADMM class (2).
//
// It is an instance on z = (s, y, x) with T of (40) and w of (59), z̃ = (s, y, x̃),
// λ = 1 and ε = 0. The optimality conditions of (42) and (45) and the update (46)
// are the inclusion (31), by Lemma 4.2. The error condition holds with η = 0 for
// θ < 1 (Lemma 4.5), and with the η of Lemma 4.7 otherwise. The paper's η₀ needs
// the distance to a solution; the one here is the quantity that its proof bounds,
// which is known after a cycle's first step.
//
// For θ < 1, (17) is an identity in the updates: only the inclusion tests the
// subproblems' solutions. Only then, with no η, does it take the Halpern and
// Anderson schedules.
func DRADMM[S, Y, X any](p operator.Constrained[S, Y, X], settings ADMMSettings[S, Y, X]) (*ADMM[S, Y, X], error) {
	m := &ADMM[S, Y, X]{beta: cmp.Or(settings.Penalty, 1), theta: cmp.Or(settings.Relaxation, 1)}
	if m.beta <= 0 || !numeric.Finite(m.beta) {
		return nil, fmt.Errorf("instances: dradmm: the penalty β = %v is not positive and finite", m.beta)
	}
	var err error
	if m.sigma, m.tau, err = admmConstants(m.theta); err != nil {
		return nil, fmt.Errorf("instances: dradmm: %w", err)
	}
	if m.operator, err = p.Operator(); err != nil {
		return nil, fmt.Errorf("instances: dradmm: %w", err)
	}
	if m.first, err = newADMMBlock(p.First, p.FirstMap, settings.First, m.beta, false); err != nil {
		return nil, fmt.Errorf("instances: dradmm: subproblem (42): %w", err)
	}
	if m.second, err = newADMMBlock(p.Second, p.SecondMap, settings.Second, m.beta, true); err != nil {
		return nil, fmt.Errorf("instances: dradmm: subproblem (45): %w", err)
	}
	x := p.FirstMap.Range
	m.multipliers, m.triangle, m.target = x, fused.For[X](x), space.Clone(x, p.Target)
	m.adaptation = admmAdaptation{enabled: settings.Adaptive, initial: m.beta}
	m.sHat, m.yHat = m.first.space.New(), m.second.space.New()
	m.cy, m.cyNext, m.cy0, m.xHat, m.gap, m.image = x.New(), x.New(), x.New(), x.New(), x.New(), x.New()
	return m, nil
}

// Setting implements [framework.Instance].
func (m *ADMM[S, Y, X]) Setting() framework.Setting[space.Triple[S, Y, X]] {
	setting := framework.Setting[space.Triple[S, Y, X]]{
		Operator: m.operator, Geometry: m.geometry(), Sigma: m.sigma, Tau: m.tau, Lambda: 1, Regularizes: true,
	}
	if m.adaptation.enabled {
		setting.Retune, setting.Reset = m.retune, m.reset
	}
	return setting
}

// Step implements [framework.Instance]. It is steps (a)–(c) of the method.
func (m *ADMM[S, Y, X]) Step(out *framework.Step[space.Triple[S, Y, X]], in *framework.State[space.Triple[S, Y, X]]) error {
	m.begin(in)
	xs, z, z0 := m.multipliers, &in.Point, &in.Anchor
	s, y, x, xTilde := out.Next.First, out.Next.Second, out.Next.Third, out.Trial.Third
	mu, beta, theta := in.Mu, m.beta, m.theta
	beta1, beta2 := beta*theta/(theta+mu), beta*(1+mu)

	sHat, yHat, xHat := z.First, z.Second, z.Third
	if mu != 0 { // (41)
		sHat = blend(m.first.space, m.sHat, z.First, z0.First, mu)
		yHat = blend(m.second.space, m.yHat, z.Second, z0.Second, mu)
		xHat = blend(xs, m.xHat, z.Third, z0.Third, mu/theta)
	}

	xs.Combine(m.image, 1, m.target, -1, m.cy) // (42)
	if err := m.first.solve(s, xHat, m.image, sHat, beta1, 1+mu); err != nil {
		return fmt.Errorf("dradmm: subproblem (42): %w", err)
	}
	m.first.space.Copy(out.Trial.First, s) // z̃ of (61), copied while s is in the cache

	m.first.k.Apply(m.gap, s)
	xs.Combine(m.image, 1, m.gap, -1, m.image)   // Cy + Ds − c
	xs.Combine(xTilde, 1, xHat, -beta1, m.image) // (43)
	xs.Combine(m.gap, 1, m.gap, -1, m.target)    // Ds − c

	// With u of (44) put in, the middle terms of (45) are −⟨x̃, Cy⟩ + (β₂/2)‖Cy − Cŷ‖².
	cyHat := m.cy
	if mu != 0 {
		cyHat = blend(xs, m.image, m.cy, m.cy0, mu)
	}
	if err := m.second.solve(y, xTilde, cyHat, yHat, beta2, 1+mu); err != nil {
		return fmt.Errorf("dradmm: subproblem (45): %w", err)
	}
	m.second.space.Copy(out.Trial.Second, y)

	m.second.k.Apply(m.cyNext, y)
	p := m.gap // the bracket of (46), which is p of (47)
	xs.Combine(p, 1, m.cyNext, 1, m.gap)
	if mu != 0 {
		xs.Combine(x, 1, xTilde, -1, z0.Third)
		xs.Combine(p, 1, p, mu/(theta*beta), x)
	}
	xs.Combine(x, 1, z.Third, -theta*beta, p) // (46)

	if m.tau > 0 {
		m.stateEta(out, in, xs.Dot(p, p))
	}
	return nil
}

// begin has Cy ready for the point that the step starts from.
func (m *ADMM[S, Y, X]) begin(in *framework.State[space.Triple[S, Y, X]]) {
	if in.K > 1 {
		m.cy, m.cyNext = m.cyNext, m.cy
		return
	}
	m.second.k.Apply(m.cy, in.Point.Second)
	if in.Mu != 0 {
		m.second.k.Apply(m.cy0, in.Anchor.Second)
	}
}

// blend returns (point + μ·anchor)/(1 + μ), in scratch.
func blend[V any](s space.Space[V], scratch, point, anchor V, mu float64) V {
	s.Combine(scratch, 1/(1+mu), point, mu/(1+mu), anchor)
	return scratch
}
