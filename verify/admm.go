package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/internal/boxed"
	"github.com/nehpe/nehpe/internal/recast"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// RunADMM is [Run] for DR-ADMM with the relaxation θ, or a variant of it, on a
// case whose Problem is an [operator.Constrained]. It also checks Lemmas 4.2 and
// 4.6, the bound on η₀, and (53). It reads β, H and G from the geometry (59).
//
// The bound on η₀ has 8 where Lemma 4.7 prints 4: that is what Lemma 4.6(a) gives.
func RunADMM[S, Y, X any](
	ctx context.Context, instance framework.Instance[space.Triple[S, Y, X]], relaxation float64,
	c Case[space.Triple[S, Y, X]], settings framework.Settings,
) (Report, error) {
	p, ok := c.Problem.(operator.Constrained[S, Y, X])
	if !ok {
		return Report{}, errors.New("verify: the case's Problem is not an operator.Constrained")
	}
	if !(relaxation > 0 && relaxation < 2) {
		return Report{}, fmt.Errorf("verify: the relaxation θ = %v is not in (0, 2)", relaxation)
	}
	return runOnce(ctx, recast.BoxInstance(instance), boxCase(c), settings, newADMM(p, relaxation))
}

// admm checks the lemmas of Section 4 from the points of a run alone.
type admm struct {
	p           operator.Constrained[vector, vector, vector]
	blocks      func(z vector) triple // which share the storage of z
	theta, beta float64
	// stiffness is the largest curvature of w in each of the three blocks.
	stiffness [3]float64
	// allowance is the largest so far: the output may be any step's.
	allowance float64

	previousP     vector  // pₖ₋₁
	previousA     float64 // ‖aₖ₋₁‖²_G
	previousSlack float64
}

type triple = space.Triple[vector, vector, vector]

func newADMM[S, Y, X any](p operator.Constrained[S, Y, X], theta float64) *admm {
	form, _ := boxed.Problem(p)
	return &admm{p: form.(operator.Constrained[vector, vector, vector]), theta: theta, blocks: func(z vector) triple {
		own := boxed.Open[space.Triple[S, Y, X]](z)
		return triple{First: boxed.Box(own.First), Second: boxed.Box(own.Second), Third: boxed.Box(own.Third)}
	}}
}

// readGeometry finds β from the weight 1/(βθ) of the multiplier in (59).
func (a *admm) readGeometry(m *monitor) {
	g, all := &m.setting.Geometry, make([]float64, m.space.Dim())
	first, second := a.p.FirstMap.Domain.Dim(), a.p.SecondMap.Domain.Dim()
	a.beta = 1
	if len(all) > first+second {
		all[first+second] = 1
		m.space.SetCoordinates(m.work, all)
		a.beta = 1 / (a.theta * math.Pow(g.Norm(m.work), 2))
	}
	stiffness := m.meter.recent.Stiffness
	for i, block := range [][]float64{stiffness[:first], stiffness[first : first+second], stiffness[first+second:]} {
		a.stiffness[i] = slices.Max(append([]float64{0}, block...))
	}
	if g.Stiffness == nil { // a block's map carries its rounding into x, whether the seminorm sees the block or not
		d, _ := linear.Norm(a.p.FirstMap) // which is 0 with an error
		c, _ := linear.Norm(a.p.SecondMap)
		a.stiffness[0], a.stiffness[1] = a.stiffness[0]+a.beta*d*d, a.stiffness[1]+a.beta*c*c
	}
}

func (a *admm) step(m *monitor, now *iteration) {
	if now.K == 1 {
		a.readGeometry(m)
	}
	a.allowance = max(a.allowance, now.Allowance)
	xs, beta, theta := a.p.FirstMap.Range, a.beta, a.theta
	value := m.space.New() // r̃ₖ
	m.setting.Geometry.Gradient(value, now.Anchor, now.Trial)
	m.space.Combine(value, 1, m.r, -now.Mu, value)
	a.inclusion(m, ruleLemma42, now.Trial, value, now.Allowance) // (54)–(56)

	moved, q, p, miss := m.space.New(), xs.New(), xs.New(), xs.New() // (47)
	point, trial, next, dy := a.blocks(now.Point), a.blocks(now.Trial), a.blocks(now.Next), a.blocks(moved).Second
	a.p.SecondMap.Domain.Combine(dy, 1, point.Second, -1, next.Second)
	a.p.SecondMap.Apply(q, dy)
	xs.Combine(q, beta, q, 0, q)
	xs.Combine(p, 1/(beta*theta), point.Third, -1/(beta*theta), next.Third)
	xs.Combine(miss, 1, trial.Third, -1, point.Third)
	xs.Combine(miss, 1, miss, 1, q)
	xs.Combine(miss, 1, miss, beta, p)
	m.vanishes(ruleLemma42, "(57)", space.Norm(xs, miss), space.Norm(xs, q)+beta*space.Norm(xs, p), 4*now.Allowance*math.Sqrt(beta/min(theta, 1)))

	proximal := math.Pow(m.setting.Geometry.Norm(moved), 2) - xs.Dot(q, q)/beta // ‖aₖ‖²_G
	slack := m.cycle.slack / min(theta, 1)
	if now.K == 1 {
		a.firstStep(m, now, space.Norm(xs, q)*space.Norm(xs, p)+proximal)
	} else { // (63), with the same sum of magnitudes on both sides to keep them positive
		old, current := (1-theta)*xs.Dot(q, a.previousP), xs.Dot(q, p)
		shift := math.Abs(old) + math.Abs(current)
		m.atMost(ruleLemma46b, shift+old+proximal/2, shift+current+a.previousA/2, 4*(slack+a.previousSlack))
	}
	a.previousP, a.previousA, a.previousSlack = p, proximal, slack
}

// firstStep checks Lemma 4.6(a) and η₀. In a cycle that does not start at z₀, the
// lemma's proof holds with the distance from that start to z* for d₀.
func (a *admm) firstStep(m *monitor, now *iteration, left float64) {
	c, theta := &m.cycle, a.theta
	switch {
	case theta < 1:
		m.skip("θ < 1", ruleLemma46a, ruleADMMEta)
		return
	case !c.bounded:
		m.skip(noReference, ruleLemma46a, ruleADMMEta)
		return
	}
	factor := 8 * theta * max(a.beta, 1/a.beta) / (2 - theta)
	m.atMost(ruleLemma46a, left, factor*c.local.Distance, factor*c.slack)
	factor *= (m.setting.Sigma + theta - 1) / (theta * (1 - m.setting.Tau))
	m.atMost(ruleADMMEta, now.PreviousEta, factor*c.local.Distance, factor*c.slack)
}

// inclusion checks residual ∈ T(point) for T of (40), row by row and without package
// enlargement.
func (a *admm) inclusion(m *monitor, r rule, point, residual vector, allowance float64) {
	p, xs := a.p, a.p.FirstMap.Range
	whole, miss := m.space.New(), xs.New()
	z, value, slope := a.blocks(point), a.blocks(residual), a.blocks(whole)
	p.FirstMap.Adjoint(slope.First, z.Third)
	p.SecondMap.Adjoint(slope.Second, z.Third)
	p.FirstMap.Apply(slope.Third, z.First)
	p.SecondMap.Apply(miss, z.Second)
	xs.Combine(slope.Third, -1, slope.Third, -1, miss)
	xs.Combine(slope.Third, 1, slope.Third, 1, p.Target)
	m.space.Combine(whole, 1, whole, 1, residual) // now in ∂g(s) × ∂f(y) × {0}

	subgradient(m.ledger, r, "the row of g", p.First, z.First, slope.First, a.stiffness[0], allowance)
	subgradient(m.ledger, r, "the row of f", p.Second, z.Second, slope.Second, a.stiffness[1], allowance)
	m.vanishes(r, "the row of the constraint", space.Norm(xs, slope.Third), space.Norm(xs, value.Third), 4*allowance/(min(a.theta, 1)*math.Sqrt(a.beta)))
}

// subgradient checks v ∈ ∂f(x): by the prox, which takes x + γv to x, or else by
// the gradient. The block's stiffness h turns the allowance into errors in x and v.
func subgradient(l *ledger, r rule, row string, f convex.Function[vector], x, v vector, h, allowance float64) {
	s := f.Space
	if f.Prox == nil && f.Gradient == nil || h == 0 {
		l.skip("a function has neither prox nor gradient, or its block is outside the seminorm", r)
		return
	}
	gamma, image := 1/(h+f.Lipschitz), s.New()
	if f.Prox != nil {
		s.Combine(image, 1, x, gamma, v)
		f.Prox(image, gamma, image)
		s.Combine(image, 1, image, -1, x)
	} else {
		f.Gradient(image, x)
		s.Combine(image, gamma, image, -gamma, v)
	}
	size := space.Norm(s, x) + f.PointOffset + gamma*(space.Norm(s, v)+f.SlopeOffset)
	l.vanishes(r, row, space.Norm(s, image), size, 4*(allowance/math.Sqrt(h)+roundings*s.Roundoff()*size))
}

// finish checks (53). As H, G and β define the seminorm, its norm is that of the
// result's Displacement.
func (a *admm) finish(m *monitor, result *framework.Result[vector]) {
	switch {
	case result.Certificate.Ergodic:
		m.skip("the output is an average", ruleADMMOutput)
	case m.retuned:
		m.skip("β was retuned, so the output may be in an earlier seminorm", ruleADMMOutput)
	case result.Status != framework.Solved && result.Status != framework.Unproved:
		m.skip("the run ended short of its tolerance", ruleADMMOutput)
	default:
		g, value := &m.setting.Geometry, m.space.New()
		g.Gradient(value, m.space.New(), result.Displacement) // (Hb̃, Gã + C*q̃, p̃)
		a.inclusion(m, ruleADMMOutput, result.Point, value, a.allowance)
		m.atMost(ruleADMMOutput, g.Norm(result.Displacement), m.settings.Tolerance, a.allowance)
	}
}
