package newton

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// dropInactive sets to 0 each variable that is nearer to 0 than its multiplier is.
func (p *interior) dropInactive() {
	typical := p.penalty() / float64(len(p.theta)) // of weight·|v| where it is not 0
	for k, j := range p.bounded {
		weight, slack := p.weights[j], min(p.parts[k][0].s, p.parts[k][1].s)
		if weight*math.Abs(p.v[j])/typical <= slack/weight {
			p.v[j] = 0
		}
	}
}

// solveFace takes Newton steps in the variables that are not 0, with their signs fixed. It
// reports whether it had to drop some that changed sign, so that there is a smaller face to try.
func (p *interior) solveFace() (dropped bool) {
	p.f.Evaluate(p.v)
	curvature, largest := p.f.Curvature(), 1.0
	if curvature != nil {
		largest = kernel.Max(curvature)
	}
	inverse := 1 / max(p.shift, faceShift*largest)
	for j := range p.inverse {
		p.inverse[j] = inverse
	}
	for _, j := range p.bounded {
		if p.v[j] == 0 {
			p.inverse[j] = 0
		}
	}
	if !p.factor(curvature) {
		return false
	}
	for step := 0; step < faceSteps && !dropped; step++ {
		p.evaluate()
		for j, vj := range p.v {
			p.b[j] = -p.g[j] - subgradient(vj, p.weights[j], p.g[j])
		}
		p.solve(p.dv, p.dTheta, p.dg, p.b, p.theta)
		for _, j := range p.bounded {
			if p.v[j]*(p.v[j]+p.dv[j]) < 0 {
				p.v[j], p.dv[j], dropped = 0, 0, true
			}
		}
		if !dropped {
			kernel.Combine(p.theta, 1, p.theta, 1, p.dTheta)
			kernel.Combine(p.v, 1, p.v, 1, p.dv)
		}
	}
	return dropped
}
