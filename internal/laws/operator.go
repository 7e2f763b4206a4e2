package laws

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/operator"
)

// probeDirections is the largest subspace that is searched for the worst direction.
const probeDirections = 32

// Operator tests that t is monotone, has the moduli that it declares, and that
// its fields all describe one operator.
func Operator[V any](t operator.Operator[V], seed uint64) error {
	if err := t.Check(); err != nil {
		return err
	}
	p := &probeOperator[V]{probeLog: newProbeLog(seed, t.Space.Roundoff(), t.Space.Dim()), t: t, s: probeSpace[V]{t.Space}}
	var gammas []float64
	if t.Apply != nil {
		gammas = append(gammas, 0)
		p.slope = probeNorm(plusTimes(p.pair(p.normal(p.s.Dim(), 1), 0).value, -1, p.pair(p.normal(p.s.Dim(), 1), 0).value))
	}
	if t.Resolve != nil {
		gammas = append(gammas, 1, 0.05, 8)
	}
	p.slope = max(p.slope, t.Lipschitz)
	for _, scale := range probeScales {
		for _, gamma := range gammas {
			a := p.pair(p.normal(p.s.Dim(), scale), gamma)
			p.compare(a, p.pair(p.normal(p.s.Dim(), scale), gamma))
			p.search(a, scale/8)
			p.agree(a)
		}
	}
	switch {
	case p.broken != nil:
		return p.broken
	case t.Linear != nil:
		if err := Map(*t.Linear, seed); err != nil {
			return err
		}
	}
	if t.Function != nil {
		return Function(*t.Function, seed)
	}
	return nil
}

type probeOperator[V any] struct {
	*probeLog
	t     operator.Operator[V]
	s     probeSpace[V]
	slope float64 // about ‖T′‖, which carries the rounding of a point into its value
}

// A probePair is a pair of the graph: from Apply at the input if gamma is 0, and
// otherwise from the resolvent.
type probePair struct {
	input, point, value []float64
	gamma               float64
	// The rounding of the point and of the value is relative to these.
	pointSize, valueSize float64
}

func (p *probeOperator[V]) pair(input []float64, gamma float64) probePair {
	a := probePair{input: p.s.stored(input), gamma: gamma}
	if gamma == 0 {
		a.point, a.value = a.input, probeCall(p.probeLog, p.s, p.s, p.t.Apply, a.input)
		a.pointSize = probeNorm(a.point)
		a.valueSize = probeNorm(a.value) + p.slope*a.pointSize
		return a
	}
	a.point = probeCall(p.probeLog, p.s, p.s, func(dst, v V) { p.t.Resolve(dst, gamma, v) }, a.input)
	a.value = probeScaled(1/gamma, plusTimes(a.input, -1, a.point))
	a.pointSize = (probeNorm(a.input) + probeNorm(a.point)) * (1 + gamma*p.slope)
	a.valueSize = a.pointSize / gamma
	return a
}

// A probeModulus is a law of the form point·‖Δz‖² + value·‖Δv‖² ≤ inner·⟨Δz, Δv⟩.
type probeModulus struct {
	law                 probeLaw
	point, value, inner float64
}

func (p *probeOperator[V]) moduli() []probeModulus {
	t := p.t
	moduli := []probeModulus{{probeLaw{"monotone", "0 ≤ ⟨Δz, Δv⟩ between pairs (z, v) of the graph"}, 0, 0, 1}}
	if t.Monotonicity > 0 {
		moduli = append(moduli, probeModulus{probeLaw{"strongly-monotone", "Monotonicity·‖Δz‖² ≤ ⟨Δz, Δv⟩"}, t.Monotonicity, 0, 1})
	}
	if t.Lipschitz > 0 {
		moduli = append(moduli, probeModulus{probeLaw{"lipschitz", "‖Δv‖² − Lipschitz²·‖Δz‖² ≤ 0"}, -t.Lipschitz * t.Lipschitz, 1, 0})
	}
	if t.Cocoercivity > 0 {
		moduli = append(moduli, probeModulus{probeLaw{"cocoercive", "‖Δv‖² ≤ ⟨Δz, Δv⟩/Cocoercivity"}, 0, 1, 1 / t.Cocoercivity})
	}
	return moduli
}

func (p *probeOperator[V]) compare(a, b probePair) {
	dz, dv := plusTimes(a.point, -1, b.point), plusTimes(a.value, -1, b.value)
	pointSize, valueSize := a.pointSize+b.pointSize, a.valueSize+b.valueSize
	z, v := probeNorm(dz)+p.tolerance*pointSize, probeNorm(dv)+p.tolerance*valueSize
	for _, m := range p.moduli() {
		size := 2*math.Abs(m.point)*z*pointSize + 2*m.value*v*valueSize + m.inner*(z*valueSize+v*pointSize)
		p.atMost(m.point*floats.Dot(dz, dz)+m.value*floats.Dot(dv, dv), m.inner*floats.Dot(dz, dv), size, m.law, probeSite{a.point, b.point})
	}
}

// search compares a with its neighbours in the worst direction for each law. A
// random direction would miss a modulus that is wrong by a few per cent. Each law
// is a quadratic form in the differences, so the worst is an eigenvector.
func (p *probeOperator[V]) search(a probePair, reach float64) {
	n := len(a.input)
	k := min(n, probeDirections)
	if k == 0 || p.broken != nil {
		return
	}
	basis, dz, dv := mat.NewDense(k, n, nil), mat.NewDense(k, n, nil), mat.NewDense(k, n, nil)
	next := p.normal(n, 1)
	for i := range k { // a Krylov basis, which holds the extreme directions early
		basis.SetRow(i, p.orthonormal(next, basis, i))
		b := p.pair(plusTimes(a.input, reach, basis.RawRowView(i)), a.gamma)
		next = plusTimes(b.value, -1, a.value)
		dz.SetRow(i, plusTimes(b.point, -1, a.point))
		dv.SetRow(i, next)
	}
	var zz, vv, zv, vectors mat.Dense
	zz.Mul(dz, dz.T())
	vv.Mul(dv, dv.T())
	zv.Mul(dz, dv.T())
	for _, m := range p.moduli() {
		form := mat.NewSymDense(k, nil)
		for i := range k {
			for j := range i + 1 {
				form.SetSym(i, j, m.inner*(zv.At(i, j)+zv.At(j, i))/2-m.point*zz.At(i, j)-m.value*vv.At(i, j))
			}
		}
		var eigen mat.EigenSym
		if sum := mat.Sum(form); sum-sum != 0 || !eigen.Factorize(form, true) {
			continue
		}
		eigen.VectorsTo(&vectors)
		var worst mat.VecDense
		worst.MulVec(basis.T(), vectors.ColView(0))
		p.compare(a, p.pair(plusTimes(a.input, reach, worst.RawVector().Data), a.gamma))
	}
}

// orthonormal returns the unit part of x, or of a random vector if x has none,
// that is orthogonal to the first rows of the basis.
func (p *probeOperator[V]) orthonormal(x []float64, basis *mat.Dense, rows int) []float64 {
	for ; ; x = p.normal(len(x), 1) {
		before := probeNorm(x)
		for i := range rows {
			x = plusTimes(x, -floats.Dot(x, basis.RawRowView(i)), basis.RawRowView(i))
		}
		if after := probeNorm(x); after > 1e-4*before {
			return probeScaled(1/after, x)
		}
	}
}

// agree tests that every other field of the operator has the pair in its graph.
func (p *probeOperator[V]) agree(a probePair) {
	t, site := p.t, probeSite{a.point, a.value}
	resolves := func(resolve func(dst V, gamma float64, v V), law probeLaw) {
		const gamma = 0.4
		v := p.s.vector(plusTimes(a.point, gamma, a.value))
		resolve(v, gamma, v)
		p.same(a.point, p.s.read(v), (a.pointSize+gamma*a.valueSize)*(1+gamma*p.slope), law, site)
	}
	if t.Resolve != nil {
		resolves(t.Resolve, probeLaw{"resolvent", "Resolve, in place, takes z + γv to z, for every γ and every pair (z, v) of the graph"})
	}
	if f, law := t.Function, (probeLaw{"subdifferential", "T is the subdifferential of its Function"}); f != nil && f.Prox != nil {
		resolves(f.Prox, law)
	} else if f != nil && f.Gradient != nil {
		p.same(a.value, probeCall(p.probeLog, p.s, p.s, f.Gradient, a.point), a.valueSize+p.slope*a.pointSize, law, site)
	}
	if t.Linear != nil && a.gamma == 0 {
		origin := p.pair(make([]float64, len(a.point)), 0)
		p.same(a.value, plusTimes(origin.value, 1, probeCall(p.probeLog, p.s, p.s, t.Linear.Apply, a.point)), a.valueSize+origin.valueSize,
			probeLaw{"affine", "T(z) = Linear(z) + T(0)"}, site)
	}
	if t.Rule != nil {
		lower, _ := t.Rule(p.s.vector(a.point), p.s.vector(a.value), p.tolerance*(a.valueSize+p.slope*a.pointSize))
		p.atMost(lower, 0, a.pointSize*a.valueSize, probeLaw{"rule", "the Rule does not refute a pair of the graph"}, site)
	}
}
