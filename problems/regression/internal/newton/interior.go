package newton

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// An interior solves a subproblem by Mehrotra's predictor–corrector method, whose number of
// iterations hardly depends on the weights or on how the columns are correlated.
//
// A variable with a weight is v = x⁺ − x⁻, with x± ≥ 0. Their multipliers are s± = weight ± g,
// where g = Zᵀθ + shift·(v − center), and the central path has x±s± = μ.
type interior struct {
	*sampleSystem
	f               Smooth
	weights, center []float64
	shift           float64
	bounded, free   []int // the variables with a weight, and the rest

	v, theta, g, dv, dTheta, dg, b, trial []float64
	parts                                 [][2]part // of each bounded variable
}

// A part is x⁺ or x⁻ with its multiplier, their steps, and the product that the steps aim at.
type part struct{ x, s, dx, ds, target float64 }

var partSigns = [2]float64{1, -1}

// interiorWork estimates the work of a solve. It is infinite if the matrix would be too large.
func interiorWork(d Design, variables int) float64 {
	n := float64(len(d.Slopes))
	if n > mostSamples {
		return math.Inf(1)
	}
	return usualIterations * (d.OuterGramWork + CholeskyWork(len(d.Slopes)) + productsPerIteration*d.ProductWork + partsWork*float64(variables))
}

func newInterior(f Smooth, d Design, weights, center []float64, stop func() bool) *interior {
	p := &interior{sampleSystem: newSampleSystem(d, len(weights), stop), f: f, weights: weights, center: center}
	for j, weight := range weights {
		if weight > roundoff {
			p.bounded = append(p.bounded, j)
		} else {
			p.free = append(p.free, j)
		}
	}
	for _, v := range [...]*[]float64{&p.v, &p.g, &p.dv, &p.dg, &p.b, &p.trial} {
		*v = make([]float64, len(weights))
	}
	p.theta, p.dTheta, p.parts = make([]float64, len(d.Slopes)), make([]float64, len(d.Slopes)), make([][2]part, len(p.bounded))
	return p
}

// typicalWeight returns the median of the weights that are not 0, or 0.
func (p *interior) typicalWeight() float64 {
	if len(p.bounded) == 0 {
		return 0
	}
	weights := make([]float64, len(p.bounded))
	for k, j := range p.bounded {
		weights[k] = p.weights[j]
	}
	slices.Sort(weights)
	return min(weights[len(weights)/2], 1)
}

// minimize returns about the minimizer, with exact zeros, or nil.
func (p *interior) minimize(shift float64) []float64 {
	p.start(shift)
	last := math.Inf(1)
	for iteration := range mostIterations {
		value := p.evaluate()
		gap, mismatch, penalty := p.complementarity(0), p.mismatch(), p.penalty()
		if iteration > 0 && gap <= interiorAccuracy*penalty {
			if mismatch <= faceMismatch*(value+penalty) || mismatch > stagnation*last {
				break
			}
			last = mismatch
		}
		if !p.iterate(value, gap) {
			break
		}
	}
	p.dropInactive()
	for range mostFaceSolves {
		if p.stop() || !p.solveFace() {
			break
		}
	}
	if p.stop() || !numeric.Finite(kernel.MaxAbs(p.v)) {
		return nil
	}
	return p.v
}

// start puts θ and the bounded variables at 0, on the central path of the bounds.
func (p *interior) start(shift float64) {
	p.shift = shift
	clear(p.v)
	clear(p.theta)
	for _, j := range p.free {
		p.v[j] = p.center[j]
	}
	mu := p.typicalWeight()
	for k, j := range p.bounded {
		centred := part{x: mu / p.weights[j], s: p.weights[j]}
		p.parts[k] = [2]part{centred, centred}
	}
}

// evaluate sets g, and returns f(v).
func (p *interior) evaluate() float64 {
	p.Correlate(p.g, p.theta)
	for j, vj := range p.v {
		p.g[j] += p.shift * (vj - p.center[j])
	}
	return p.f.Evaluate(p.v)
}

func (p *interior) penalty() (sum float64) {
	for k, j := range p.bounded {
		sum += p.weights[j] * (p.parts[k][0].x + p.parts[k][1].x)
	}
	return sum
}

// complementarity returns Σ xs after a step of some length.
func (p *interior) complementarity(length float64) (sum float64) {
	for k := range p.parts {
		for _, q := range &p.parts[k] {
			sum += (q.x + length*q.dx) * (q.s + length*q.ds)
		}
	}
	return sum
}

// mismatch is what the difference of θ from ∇ℓ(Zv) adds to the duality gap, at most.
func (p *interior) mismatch() (sum float64) {
	for i, slope := range p.Slopes {
		sum += math.Abs((slope - p.theta[i]) * p.Fitted[i])
	}
	return sum
}

// iterate takes a step from a point with the given f(v) and Σ xs, and reports whether it could.
func (p *interior) iterate(value, gap float64) bool {
	curvature := p.f.Curvature()
	p.setDiagonal()
	if !p.factor(curvature) {
		return false
	}
	for k := range p.parts {
		p.parts[k][0].target, p.parts[k][1].target = 0, 0
	}
	length := p.direction()
	if gap > 0 {
		ratio := p.complementarity(min(length, 1)) / gap
		target := ratio * ratio * ratio * gap
		if curvature != nil { // Newton's method nears the path slowly on an exponential loss
			target = max(target, min(mismatchShare*p.mismatch(), gap))
		}
		for k := range p.parts {
			for side := range p.parts[k] {
				q := &p.parts[k][side]
				q.target = target/float64(2*len(p.parts)) - min(length, 1)*q.dx*q.ds
			}
		}
		length = p.direction()
	}
	if length = min(boundaryFraction*length, 1); curvature != nil {
		length = p.damp(length, value, gap)
	}
	if !(length > shortestLength) {
		return false
	}
	kernel.Combine(p.v, 1, p.v, length, p.dv)
	kernel.Combine(p.theta, 1, p.theta, length, p.dTheta)
	for k := range p.parts {
		for side := range p.parts[k] {
			q := &p.parts[k][side]
			q.x, q.s = q.x+length*q.dx, q.s+length*q.ds
		}
	}
	return true
}

// barrierInverse returns x⁺/s⁺ + x⁻/s⁻, the inverse of the barrier's curvature in v.
func barrierInverse(parts *[2]part) float64 { return parts[0].x/parts[0].s + parts[1].x/parts[1].s }

func (p *interior) setDiagonal() {
	largest := 0.0
	for k, j := range p.bounded {
		p.inverse[j] = 1 / (p.shift + 1/barrierInverse(&p.parts[k]))
		largest = max(largest, p.inverse[j])
	}
	for _, j := range p.free {
		if p.inverse[j] = 1 / p.shift; largest > 0 {
			p.inverse[j] = min(p.inverse[j], freeRatio*largest)
		}
	}
}

// direction solves for the steps that aim at the targets, and returns the length at which
// they reach a bound.
func (p *interior) direction() float64 {
	for _, j := range p.free {
		p.b[j] = -p.g[j]
	}
	for k, j := range p.bounded {
		move := -p.v[j] // of v, if g does not change
		for side, sign := range partSigns {
			q := &p.parts[k][side]
			q.ds = p.weights[j] + sign*p.g[j] - q.s
			move += sign * (q.target - q.x*q.ds) / q.s
		}
		p.b[j] = move / barrierInverse(&p.parts[k])
	}
	p.solve(p.dv, p.dTheta, p.dg, p.b, p.theta)
	shrinkage := 0.0
	for k, j := range p.bounded {
		for side, sign := range partSigns {
			q := &p.parts[k][side]
			q.ds += sign * (p.dg[j] + p.shift*p.dv[j])
			q.dx = (q.target-q.x*q.ds)/q.s - q.x
			shrinkage = max(shrinkage, -q.dx/q.x, -q.ds/q.s)
		}
	}
	return 1 / shrinkage
}

// damp shortens a step until f is not far above its quadratic model.
func (p *interior) damp(length, value, gap float64) float64 {
	image := p.ridge // which the factorization no longer needs
	p.Multiply(image, p.dv)
	slope, square := kernel.Dot(p.Slopes, image), 0.0
	for i, u := range image {
		square += u * u / p.inverseCurvature[i]
	}
	for ; length > shortestLength; length /= 2 {
		kernel.Combine(p.trial, 1, p.v, length, p.dv)
		if p.f.Evaluate(p.trial) <= value*(1+valueNoise)+length*(slope+length*square+dampShare*gap) {
			break
		}
	}
	return length
}
