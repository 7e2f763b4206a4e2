package simplex

import (
	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// solution returns the basic x and y. Each step of iterative refinement computes what the
// first tableau's equations miss, and corrects it by the present one, which holds their inverse.
func (p *program) solution(steps int) (x, y []float64) {
	m, n, first := p.m, p.n, p.first.RawMatrix()
	first.Rows, first.Cols = m+1, n+1

	// The variables and their multipliers, each in the order x, v, s, t.
	primal, dual := make([]float64, m+n+2), make([]float64, m+n+2)
	for r, k := range p.basic {
		if k <= p.v() {
			primal[k] = p.at(r, p.values)
		}
	}
	for c, k := range p.nonbasic {
		if k > p.v() {
			dual[k] = p.at(p.costs, c)
		}
	}
	for range steps {
		dense.Both(primal[n+1:], dual[:n+1], first, primal[:n+1], dual[n+1:])
		primal[p.t()]--
		dual[p.v()]--
		for r, basic := range p.basic {
			for c, nonbasic := range p.nonbasic {
				if basic <= p.v() && nonbasic > p.v() {
					primal[basic] -= p.at(r, c) * primal[nonbasic]
					dual[nonbasic] -= p.at(r, c) * dual[basic]
				}
			}
		}
	}
	return primal[:n], dual[n+1:][:m]
}

// mixed spreads the weights that exceed a floor over their places among n strategies,
// with a sum of 1. It returns nil if there are none.
func mixed(n int, places []int, weights []float64, floor float64) []float64 {
	strategy := make([]float64, n)
	for k, weight := range weights {
		if weight > floor {
			strategy[places[k]] = weight
		}
	}
	total := kernel.Sum(strategy)
	if !(total > 0 && total < widestRatio) {
		return nil
	}
	for k := range strategy {
		strategy[k] /= total
	}
	return strategy
}
