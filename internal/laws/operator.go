package laws

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/fresh"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/structure"
	"github.com/nehpe/nehpe/operator"
	"github.com/nehpe/nehpe/operator/convex"
)

// probeDirections is the largest subspace that is searched for the worst direction.
const probeDirections = 32

// Operator tests that t is monotone, has the moduli that it declares, and that
// its fields all describe one operator. The domain is nil for the whole space.
func Operator(t operator.Operator[vector], domain *convex.Set[vector], seed uint64) error {
	if err := t.Check(); err != nil {
		return err
	}
	within, err := newRegion(t.Space, domain)
	if err != nil {
		return err
	}
	p := newProbeOperator(t, within, seed)
	p.atRandom()
	p.atCorners()
	p.atKinks()
	for _, scale := range probeScales {
		p.measure(scale)
		p.jacobian().atRandom(scale)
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
		return Function(*t.Function, domain, seed)
	}
	return nil
}

// OperatorAt tests the laws of [Operator] between the pairs of the graph that Apply,
// and Resolve with the step γ, give at x and y.
func OperatorAt(t operator.Operator[vector], x, y vector, gamma float64) error {
	if err := t.Check(); err != nil {
		return err
	}
	if err := cmp.Or(checkPoints(t.Space, []string{"x", "y"}, x, y), checkStep(gamma)); err != nil {
		return err
	}
	p := newProbeOperator(t, region{}, 0)
	first, second := p.s.read(x), p.s.read(y)
	p.advice = ""
	p.measure(scaleOf(first, second))
	for _, gamma := range p.steps(gamma) {
		a, b := p.pair(first, gamma), p.pair(second, gamma)
		p.compare(a, b)
		p.agree(a)
		p.agree(b)
	}
	p.jacobian().around(first)
	p.jacobian().around(second)
	return p.err()
}

func (p *probeOperator) jacobian() *probeDerivative {
	d := &probeDerivative{probeLog: p.probeLog, s: p.s, within: p.within, name: "Jacobian", apply: p.t.Apply, at: p.t.Jacobian, slope: p.slope}
	if f := p.t.Function; f != nil {
		d.pointOffset, d.valueOffset = f.PointOffset, f.SlopeOffset
	}
	return d
}

type probeOperator struct {
	*probeLog
	t      operator.Operator[vector]
	s      probeSpace
	within region
	slope  float64 // about ‖T′‖, which carries the rounding of a point into its value
}

func newProbeOperator(t operator.Operator[vector], within region, seed uint64) *probeOperator {
	p := &probeOperator{probeLog: newProbeLog(seed, t.Space.Roundoff(), t.Space.Dim()), t: t, s: probeSpace{t.Space}, within: within}
	p.advice = within.advice("verify.OperatorOn")
	return p
}

// steps returns 0, which stands for Apply, and the steps for Resolve. Within a domain
// the pairs from Apply are enough, since Resolve must agree with them.
func (p *probeOperator) steps(gammas ...float64) (steps []float64) {
	if p.t.Apply != nil {
		steps = append(steps, 0)
	}
	if p.t.Resolve != nil && (p.t.Apply == nil || p.within.whole()) {
		steps = append(steps, gammas...)
	}
	return steps
}

// measure sets the range and the slope for points of the given size.
func (p *probeOperator) measure(scale float64) {
	p.setRange(scale, p.t.Apply != nil && p.t.Lipschitz == 0 && p.t.Cocoercivity == 0)
	if p.slope = p.t.Lipschitz; p.t.Apply != nil {
		p.slope = max(p.slope, p.s.secant(p.probeLog, p.within, p.t.Apply, scale))
	}
}

func (p *probeOperator) atRandom() {
	for _, scale := range probeScales {
		p.measure(scale)
		for _, gamma := range p.steps(1, 0.05, 8) {
			a := p.pair(p.normal(p.s.Dim(), scale), gamma)
			p.compare(a, p.pair(p.normal(p.s.Dim(), scale), gamma))
			p.search(a, scale/8)
			p.agree(a)
		}
	}
}

func (p *probeOperator) atCorners() {
	p.eachCorner(p.s.Dim(), func(x []float64, scale float64) {
		p.measure(scale)
		for _, gamma := range p.steps(1) {
			p.around(p.pair(x, gamma), p.normal(len(x), scale/64))
			p.around(p.pair(x, gamma), p.normal(len(x), scale))
		}
	})
}

func (p *probeOperator) atKinks() {
	for _, kind := range p.steps(1) {
		p.eachKink(p.s.Dim(), func(gamma float64, x []float64) []float64 {
			if kind == 0 {
				return p.s.image(p.t.Apply, p.within.nearest(x))
			}
			return p.s.image(func(dst, v vector) { p.t.Resolve(dst, gamma, v) }, x)
		}, func(x []float64, axis int, gamma float64) {
			step := make([]float64, len(x))
			step[axis] = scaleOf(x) / 1024
			p.measure(scaleOf(x))
			p.around(p.pair(x, kind*gamma), step)
		})
	}
}

// around compares a with its neighbours on both sides, one of which sees a jump as a
// step against the order.
func (p *probeOperator) around(a probePair, step []float64) {
	p.compare(a, p.pair(fresh.AddScaled(a.input, 1, step), a.gamma))
	p.compare(a, p.pair(fresh.AddScaled(a.input, -1, step), a.gamma))
	p.agree(a)
}

// A probePair is a pair of the graph: from Apply at the input if gamma is 0, and
// otherwise from the resolvent.
type probePair struct {
	input, point, value []float64
	gamma               float64
	// The rounding of the point and of the value is relative to these.
	pointSize, valueSize float64
}

func (p *probeOperator) pair(input []float64, gamma float64) probePair {
	if gamma == 0 {
		input = p.within.usable(p.probeLog, input, func(z []float64) bool { return numeric.Finite(kernel.Norm(p.s.image(p.t.Apply, z))) })
	}
	a := probePair{input: p.s.stored(input), gamma: gamma}
	size := 1 + kernel.Norm(a.input) // T may hold constants of ordinary size
	if f := p.t.Function; f != nil {
		size += f.PointOffset + gamma*f.SlopeOffset
	}
	if gamma == 0 {
		a.point, a.value = a.input, probeCall(p.probeLog, p.s, p.s, p.t.Apply, a.input)
		a.pointSize = size
		a.valueSize = kernel.Norm(a.value) + p.slope*a.pointSize
		return a
	}
	a.point = probeCall(p.probeLog, p.s, p.s, func(dst, v vector) { p.t.Resolve(dst, gamma, v) }, a.input)
	a.value = fresh.Times(1/gamma, fresh.AddScaled(a.input, -1, a.point))
	a.pointSize = (size + kernel.Norm(a.point)) * (1 + gamma*p.slope)
	a.valueSize = a.pointSize / gamma
	return a
}

func (p *probeOperator) compare(a, b probePair) {
	if p.broken != nil || a.gamma > 0 && (!p.within.holds(a.point) || !p.within.holds(b.point)) {
		return
	}
	rounded := func(a probePair) Pair {
		return Pair{a.point, a.value, p.tolerance * a.pointSize, p.tolerance * a.valueSize}
	}
	declared := structure.Moduli{Lipschitz: p.t.Lipschitz, Cocoercivity: p.t.Cocoercivity, Monotonicity: p.t.Monotonicity}
	p.broken = Compare(declared, 0, rounded(a), rounded(b))
}

// A probeForm is a law of [Compare], as point·‖Δz‖² + value·‖Δv‖² ≤ inner·⟨Δz, Δv⟩.
type probeForm struct{ point, value, inner float64 }

func (p *probeOperator) forms() []probeForm {
	t, forms := p.t, []probeForm{{0, 0, 1}}
	if t.Monotonicity > 0 {
		forms = append(forms, probeForm{t.Monotonicity, 0, 1})
	}
	if t.Lipschitz > 0 {
		forms = append(forms, probeForm{-t.Lipschitz * t.Lipschitz, 1, 0})
	}
	if t.Cocoercivity > 0 {
		forms = append(forms, probeForm{0, 1, 1 / t.Cocoercivity})
	}
	return forms
}

// search compares a with its neighbours in the worst direction for each law. A
// random direction would miss a modulus that is wrong by a few per cent. Each law
// is a quadratic form in the differences, so the worst is an eigenvector.
func (p *probeOperator) search(a probePair, reach float64) {
	n := len(a.input)
	k := min(n, probeDirections)
	if k == 0 || p.broken != nil {
		return
	}
	basis, dz, dv := mat.NewDense(k, n, nil), mat.NewDense(k, n, nil), mat.NewDense(k, n, nil)
	next := p.normal(n, 1)
	for i := range k { // a Krylov basis, which holds the extreme directions early
		basis.SetRow(i, p.orthonormal(next, basis, i))
		b := p.pair(fresh.AddScaled(a.input, reach, basis.RawRowView(i)), a.gamma)
		if next = fresh.AddScaled(b.value, -1, a.value); !numeric.Finite(kernel.Norm(next)) {
			return
		}
		dz.SetRow(i, fresh.AddScaled(b.point, -1, a.point))
		dv.SetRow(i, next)
	}
	var zz, vv, zv, vectors mat.Dense
	zz.Mul(dz, dz.T())
	vv.Mul(dv, dv.T())
	zv.Mul(dz, dv.T())
	for _, m := range p.forms() {
		form := mat.NewSymDense(k, nil)
		for i := range k {
			for j := range i + 1 {
				form.SetSym(i, j, m.inner*(zv.At(i, j)+zv.At(j, i))/2-m.point*zz.At(i, j)-m.value*vv.At(i, j))
			}
		}
		var eigen mat.EigenSym
		if !numeric.Finite(mat.Sum(form)) || !eigen.Factorize(form, true) {
			continue
		}
		eigen.VectorsTo(&vectors)
		var worst mat.VecDense
		worst.MulVec(basis.T(), vectors.ColView(0))
		p.compare(a, p.pair(fresh.AddScaled(a.input, reach, worst.RawVector().Data), a.gamma))
	}
}

// orthonormal returns the unit part of x, or of a random vector if x has none,
// that is orthogonal to the first rows of the basis.
func (p *probeOperator) orthonormal(x []float64, basis *mat.Dense, rows int) []float64 {
	for ; ; x = p.normal(len(x), 1) {
		before := kernel.Norm(x)
		for i := range rows {
			x = fresh.AddScaled(x, -floats.Dot(x, basis.RawRowView(i)), basis.RawRowView(i))
		}
		if after := kernel.Norm(x); after > 1e-4*before {
			return fresh.Times(1/after, x)
		}
	}
}

// agree tests that every other field of the operator has the pair in its graph.
func (p *probeOperator) agree(a probePair) {
	if !numeric.Finite(a.pointSize+a.valueSize) || a.gamma > 0 && !p.within.holds(a.point) {
		return
	}
	t, site := p.t, probeSite{a.point, a.value}
	resolves := func(resolve func(dst vector, gamma float64, v vector), law probeLaw) {
		const gamma = 0.4
		v := p.s.vector(fresh.AddScaled(a.point, gamma, a.value))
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
		origin := probeCall(p.probeLog, p.s, p.s, t.Apply, make([]float64, len(a.point)))
		p.same(a.value, fresh.AddScaled(origin, 1, probeCall(p.probeLog, p.s, p.s, t.Linear.Apply, a.point)), a.valueSize+kernel.Norm(origin),
			probeLaw{"affine", "T(z) = Linear(z) + T(0)"}, site)
	}
	if t.Rule != nil {
		lower, _ := t.Rule(p.s.vector(a.point), p.s.vector(a.value), p.tolerance*(a.valueSize+p.slope*a.pointSize))
		p.atMost(lower, 0, a.pointSize*a.valueSize, probeLaw{"rule", "the Rule does not refute a pair of the graph"}, site)
	}
}
