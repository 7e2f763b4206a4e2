package qp

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/problems/internal/job"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
	"github.com/nehpe/nehpe/space"
)

const (
	// The penalties of rows, as multiples of the β that adapts. An equation is known to
	// bind, and a row without limits never does.
	equationPenalty, freePenalty = 1e3, 1e-6
	// primalWeight is small, so that x is nearly minimized over, and the system stays definite.
	primalWeight = 1e-6
	// resolventAccuracy is the relative residual of a linear solve: rounding, since the
	// method takes its resolvents to be exact.
	resolventAccuracy = 32 * kkt.Roundoff
	// multiplierNoise is the size of a multiplier, relative to its slack, that is taken for 0.
	multiplierNoise = 1e-3
)

func rowPenalty(g *program, i int) float64 {
	switch {
	case g.IsEquation(i):
		return equationPenalty
	case !numeric.Finite(g.Lower[i]) && !numeric.Finite(g.Upper[i]):
		return freePenalty
	}
	return 1
}

// denoised returns the multiplier y of a row whose projected value is w, or 0 if y is
// only noise. Times a distant limit, that would swamp the gap.
func denoised(g *program, i int, y, w float64) float64 {
	if math.Abs(y) < multiplierNoise*math.Abs(g.LimitFor(i, y)-w) {
		return 0
	}
	return y
}

// A splitting poses the optimality conditions for Douglas–Rachford, as the sum of
//
//	F(x, y) = (Px + q + Kᵀy, −Kx)   and   B(x, y) = (0, ∂σ(y)),
//
// on vectors (x, y) with weights W, which are the same for all of x. In that
// space the operators are W⁻¹F and W⁻¹B. The resolvent of the first is one
// linear solve, that of the second a projection, and the step γ is the penalty β.
type splitting struct {
	*kkt.System
	weights []float64
	// largestPenalty bounds the reciprocals of the weights on y.
	largestPenalty float64
	gamma          float64 // of the last solve
	rhs            pair
	px             []float64
}

// newSplitting returns the one whose weights are 1.
func newSplitting(s *kkt.System) *splitting {
	return &splitting{System: s, weights: slices.Repeat([]float64{1}, s.M+2*s.N), largestPenalty: 1, rhs: s.NewPair(), px: make([]float64, s.N)}
}

// newPenalizedSplitting has the weights primalWeight on x and 1/penalty on y. They save steps,
// and make a system that only a factorization can solve.
func newPenalizedSplitting(s *kkt.System) *splitting {
	p := newSplitting(s)
	p.largestPenalty = equationPenalty
	w := p.split(p.weights)
	for j := range w.First {
		w.First[j] = primalWeight
	}
	for i := range w.Second {
		w.Second[i] = 1 / rowPenalty(s.Program, i)
	}
	return p
}

func (p *splitting) split(v []float64) pair { return pair{First: v[:p.N], Second: v[p.N:]} }

func (p *splitting) applyLinear(dst, v []float64) { p.applyKKT(dst, v, 1, 1) }

// applyKKT sets dst = W⁻¹(Px + cost·q + sign·Kᵀy, −sign·Kx). With no cost that is the linear
// part of W⁻¹F, or for the sign −1 its adjoint.
func (p *splitting) applyKKT(dst, v []float64, cost, sign float64) {
	out, z := p.split(dst), p.split(v)
	p.P.MulVec(p.px, z.First)
	p.MulKTrans(out.First, z.Second)
	for j := range out.First {
		out.First[j] = (sign*out.First[j] + p.px[j] + cost*p.Q[j]) / p.weights[j]
	}
	p.MulK(out.Second, z.First)
	for i, w := range p.weights[p.N:] {
		out.Second[i] /= -sign * w
	}
}

// resolveLinear solves W(z − v)/γ + F(z) = 0.
func (p *splitting) resolveLinear(dst []float64, gamma float64, v []float64) {
	z, w := p.split(v), p.split(p.weights)
	if gamma != p.gamma {
		kernel.Combine(p.D, 1/gamma, w.Second, 0, w.Second)
		if p.gamma, p.Rho = gamma, p.weights[0]/gamma; p.Factor() != nil {
			p.gamma = 0
			kernel.Combine(dst, math.NaN(), v, 0, v)
			return
		}
	}
	kernel.Combine(p.rhs.First, p.Rho, z.First, -1, p.Q)
	for i, y := range z.Second {
		p.rhs.Second[i] = -p.D[i] * y
	}
	p.Solve(p.split(dst), p.rhs, kkt.Tolerance{}.AtLeast(resolventAccuracy*kkt.Norm(p.rhs)))
}

// resolveLimits is the prox of the support function, by Moreau's identity.
func (p *splitting) resolveLimits(dst []float64, gamma float64, v []float64) {
	copy(dst, v[:p.N])
	for i, w := range p.weights[p.N:] {
		y, step := v[p.N+i], gamma/w
		dst[p.N+i] = y - min(max(y, step*p.Lower[i]), step*p.Upper[i])
	}
}

// lipschitz bounds the norm of W⁻¹F in the weighted space.
func (p *splitting) lipschitz() float64 {
	return rowNorm(p.P)/p.weights[0] + boundK(p.Program)*math.Sqrt(p.largestPenalty/p.weights[0])
}

// lift pairs z with the element of W⁻¹B(z) that a solution would have.
func (p *splitting) lift(z pair) pair {
	dst := pair{First: make([]float64, len(p.weights)), Second: make([]float64, len(p.weights))}
	kkt.Copy(p.split(dst.First), z)
	b := dst.Second[p.N:]
	p.MulK(b, z.First)
	for i := range b {
		b[i] = p.Clamp(i, b[i]) / p.weights[p.N+i]
	}
	return dst
}

// read is the inverse of lift.
func (p *splitting) read(dst, v pair) {
	kkt.Copy(dst, p.split(v.First))
	for i, y := range dst.Second {
		dst.Second[i] = denoised(p.Program, i, y, v.Second[p.N+i]*p.weights[p.N+i])
	}
}

// poseSplitting keeps the last solve's step size for a warm start, and so its factor.
func (t *task) poseSplitting(method string, warm bool) (job.Posed, error) {
	if err := t.analyse(); err != nil {
		return nil, err
	}
	gamma := 1.0
	if warm && t.splitting != nil && t.splitting.gamma > 0 {
		gamma = t.splitting.gamma
	} else {
		t.splitting = newPenalizedSplitting(t.system)
	}
	p := t.splitting
	problem, err := p.problem()
	if err != nil {
		return nil, err
	}
	return problem.PoseSplitting(method, gamma, p.lift(t.start), t.measureSplit(p))
}

// poseWithoutMap is for any other method that needs K = I. It may solve with F by products.
func (t *task) poseWithoutMap(method string) (job.Posed, error) {
	if err := t.analyse(); err != nil {
		return nil, err
	}
	p := newSplitting(t.system)
	problem, err := p.problem()
	if err != nil {
		return nil, err
	}
	s := problem.Backward.Space
	problem.Backward.Linear = &job.Map{
		Domain: s, Range: s, Bound: problem.Backward.Lipschitz,
		Apply:   func(dst, v []float64) { p.applyKKT(dst, v, 0, 1) },
		Adjoint: func(dst, v []float64) { p.applyKKT(dst, v, 0, -1) },
	}
	return problem.Pose(method, p.lift(t.start), t.measureSplit(p))
}

// problem returns the two operators, for a run that starts with no factor.
func (p *splitting) problem() (job.Composite, error) {
	p.gamma, p.Balance = 0, 1
	s, err := space.Weighted[float64](p.weights)
	return job.Composite{
		Backward: operator.Operator[[]float64]{Space: s, Apply: p.applyLinear, Resolve: p.resolveLinear, Lipschitz: p.lipschitz()},
		Outer:    operator.Operator[[]float64]{Space: s, Resolve: p.resolveLimits},
	}, err
}

func (t *task) measureSplit(p *splitting) func(v pair) float64 {
	return func(v pair) float64 {
		p.read(t.trial, v)
		return t.measure(t.trial)
	}
}
