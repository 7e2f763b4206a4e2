package instances

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/space"
)

// An adaptive β changes only twofold or more, since a change may cost a
// factorization; within a range; and finitely often, so that convergence rests on
// the last β.
const (
	admmLeastChange = 2
	admmWidestRange = 1e6
	admmMostChanges = 30
)

type admmAdaptation struct {
	enabled bool
	initial float64
	changes int
}

// retune moves β to the geometric mean of itself and ‖Δx‖/‖CΔy‖, the value at
// which the two terms of (60) balance.
func (m *ADMM[S, Y, X]) retune(from, to space.Triple[S, Y, X]) (changed bool, err error) {
	m.second.space.Combine(m.yHat, 1, to.Second, -1, from.Second)
	m.second.k.Apply(m.image, m.yHat)
	m.multipliers.Combine(m.gap, 1, to.Third, -1, from.Third)
	ratio := space.Norm(m.multipliers, m.gap) / space.Norm(m.multipliers, m.image)
	if ratio <= 0 || !numeric.Finite(ratio) || m.adaptation.changes == admmMostChanges {
		return false, nil
	}
	initial := m.adaptation.initial
	beta := min(max(math.Sqrt(m.beta*ratio), initial/admmWidestRange), initial*admmWidestRange)
	if beta < admmLeastChange*m.beta && m.beta < admmLeastChange*beta {
		return false, nil
	}
	m.adaptation.changes++
	m.setPenalty(beta)
	return true, nil
}

func (m *ADMM[S, Y, X]) reset() {
	m.adaptation.changes = 0
	m.setPenalty(m.adaptation.initial)
}

func (m *ADMM[S, Y, X]) setPenalty(beta float64) {
	m.beta, m.first.beta, m.second.beta = beta, beta, beta
}
