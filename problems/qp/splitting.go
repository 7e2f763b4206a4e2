package qp

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/framework"
	"github.com/nehpe/nehpe/instances"
	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/space"
)

// The penalty of a row, as a multiple of the β that adapts.
const (
	equationPenalty = 1e3
	freePenalty     = 1e-6
)

func (g *program) penalty(i int) float64 {
	switch {
	case g.lower[i] == g.upper[i]:
		return equationPenalty
	case !numeric.Finite(g.lower[i]) && !numeric.Finite(g.upper[i]):
		return freePenalty
	}
	return 1
}

// pressing returns the multiplier y of a row whose projected value is w, or 0
// if y is only noise. Against a distant limit, that would swamp the gap.
func (g *program) pressing(i int, y, w float64) float64 {
	if math.Abs(y) < 1e-3*math.Abs(g.limitFor(i, y)-w) {
		return 0
	}
	return y
}

// A splitting poses the optimality conditions for Douglas–Rachford, as the sum of
//
//	F(x, y) = (Px + q + Kᵀy, −Kx)   and   B(x, y) = (0, ∂σ(y)),
//
// on vectors (x, y) with the weights W: 10⁻⁶ on x and 1/penalty on y. In that
// space the operators are W⁻¹F and W⁻¹B. The resolvent of the first is one
// linear solve, that of the second a projection, and the step γ is the penalty β.
type splitting struct {
	*system
	weights []float64
	gamma   float64 // of the last solve
	rhs     pair
}

func newSplitting(s *system) *splitting {
	p := &splitting{system: s, weights: make([]float64, s.m+2*s.n), rhs: s.newPair()}
	w := p.split(p.weights)
	for j := range w.First {
		w.First[j] = 1e-6
	}
	for i := range w.Second {
		w.Second[i] = 1 / s.penalty(i)
	}
	return p
}

func (p *splitting) split(v []float64) pair { return pair{First: v[:p.n], Second: v[p.n:]} }

func (p *splitting) applyLinear(dst, v []float64) {
	out, z := p.split(dst), p.split(v)
	p.p.MulVec(p.px, z.First)
	p.mulKTrans(out.First, z.Second)
	for j := range out.First {
		out.First[j] = (out.First[j] + p.px[j] + p.q[j]) / p.weights[j]
	}
	p.mulK(out.Second, z.First)
	for i, w := range p.weights[p.n:] {
		out.Second[i] /= -w
	}
}

// resolveLinear solves W(z − v)/γ + F(z) = 0.
func (p *splitting) resolveLinear(dst []float64, gamma float64, v []float64) {
	z, w := p.split(v), p.split(p.weights)
	if gamma != p.gamma {
		kernel.Combine(p.compliance, 1/gamma, w.Second, 0, w.Second)
		if p.gamma = gamma; p.factor(w.First[0]/gamma) != nil {
			p.gamma = 0
			kernel.Combine(dst, math.NaN(), v, 0, v)
			return
		}
	}
	kernel.Combine(p.rhs.First, p.rho, z.First, -1, p.q)
	for i, y := range z.Second {
		p.rhs.Second[i] = -p.compliance[i] * y
	}
	p.solve(p.split(dst), p.rhs, allowed{}.atLeast(0x1p-48*normOf(p.rhs)))
}

// resolveLimits is the prox of the support function, by Moreau's identity.
func (p *splitting) resolveLimits(dst []float64, gamma float64, v []float64) {
	copy(dst, v[:p.n])
	for i, w := range p.weights[p.n:] {
		y, step := v[p.n+i], gamma/w
		dst[p.n+i] = y - min(max(y, step*p.lower[i]), step*p.upper[i])
	}
}

// lipschitz bounds the norm of W⁻¹F in the weighted space.
func (p *splitting) lipschitz() float64 {
	return rowNorm(p.p)/p.weights[0] + p.boundK()*math.Sqrt(equationPenalty/p.weights[0])
}

// write pairs z with the element of W⁻¹B(z) that a solution would have.
func (p *splitting) write(dst, z pair) {
	copyPair(p.split(dst.First), z)
	b := dst.Second[p.n:]
	p.mulK(b, z.First)
	for i := range b {
		b[i] = p.clamp(i, b[i]) / p.weights[p.n+i]
	}
}

func (p *splitting) read(dst, v pair) {
	copyPair(dst, p.split(v.First))
	for i, y := range dst.Second {
		dst.Second[i] = p.pressing(i, y, v.Second[p.n+i]*p.weights[p.n+i])
	}
}

func (j *job) runSplitting(t *task, name string, start pair, settings framework.Settings, warm bool) (outcome, error) {
	if err := t.analyse(j); err != nil {
		return outcome{}, err
	}
	// An interrupted factorization would look like a broken step.
	t.system.ldl.Stop = nil
	gamma := 1.0
	if warm && t.splitting != nil && t.splitting.gamma > 0 {
		gamma = t.splitting.gamma
	} else {
		t.splitting = newSplitting(t.system)
	}
	p := t.splitting
	p.gamma, p.tilt = 0, 1
	s, err := space.Weighted[float64](p.weights)
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	construct := instances.DouglasRachford[[]float64]
	if name == davisYin {
		construct = instances.DavisYin[[]float64]
	}
	instance, err := construct(operator.Composite[[]float64, []float64]{
		Backward: operator.Operator[[]float64]{Space: s, Apply: p.applyLinear, Resolve: p.resolveLinear, Lipschitz: p.lipschitz()},
		Outer:    operator.Operator[[]float64]{Space: s, Resolve: p.resolveLimits},
	}, instances.SplittingSettings{StepSize: gamma, Adaptive: true})
	if err != nil {
		return outcome{}, fmt.Errorf("qp: %w", err)
	}
	return runPosed(j, t, posed[pair]{name, instance, p.write, p.read, testEvery}, start, settings)
}
