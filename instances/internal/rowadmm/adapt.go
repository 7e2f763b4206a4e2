package rowadmm

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// A penalty changes only twofold or more, since that costs a factorization; and finitely
	// often, so that convergence rests on the last penalties.
	leastChange, mostRetunes = 2, 300
	// greatestChange bounds a move of the level, and one of a group from the level.
	greatestChange = 10
	// levelRange bounds the level's distance from its start, and levelReach that from ‖x‖/‖Cy‖.
	levelRange, levelReach = 1e16, 1e3
	// spreadDigits is the share of a vector's digits by which a penalty may leave the level.
	spreadDigits = 0.3
	// proximalWeight is H, as a fraction of what the rows add to (42) at the level.
	// However low that falls, H is leastWeight of Q, and above the rounding that can make Q indefinite.
	proximalWeight, leastWeight = 1e-6, 1e-12
	// leastInterval is the fewest steps whose movement tells a ratio.
	leastInterval = 10
)

// An adaptation holds the penalties. That of a group is level·base·relative: the level
// follows the units of the objective and of s, the base undoes the units of the rows, and
// the relative part follows what f does in the group.
type adaptation struct {
	beta    []float64 // for each row
	level   float64
	retunes int
	// atStart says that nothing has moved since Reset.
	atStart bool
	// spread bounds a relative part and its reciprocal. Rounding grows with it: a multiplier
	// has the error of s times its penalty.
	spread float64

	// These have an entry for each group's number. A base of 0 marks one that is not used.
	base, relative, applied []float64
	movedX, movedY          []float64
	// H is level·columns + floor.
	columns, floor []float64
	curvature      []float64 // the diagonal of Q, or a bound on it
}

func (m *Method) groupOf(row int) int {
	if m.Groups == nil {
		return row
	}
	return m.Groups[row]
}

func (m *Method) startAdapting() {
	numeric.Allocate(m.D.Rows, &m.beta, &m.base, &m.relative, &m.applied, &m.movedX, &m.movedY)
	numeric.Allocate(m.D.Cols, &m.columns, &m.floor, &m.curvature)
	m.first.curvature(m.curvature)
	m.spread = math.Pow(m.Roundoff, -spreadDigits)

	lengths, sums, counts := m.beta, m.movedX, m.movedY
	m.first.lengths(lengths)
	for i, length := range lengths {
		sums[m.groupOf(i)] += length
		counts[m.groupOf(i)]++
	}
	for g, count := range counts {
		if m.base[g] = count / sums[g]; !numeric.Finite(m.base[g]) {
			m.base[g] = min(count, 1) // for rows of zeros
		}
	}

	for i := range m.beta {
		m.beta[i] = m.base[m.groupOf(i)]
	}
	m.first.addSquares(m.columns, m.beta)
	for j, column := range m.columns {
		if m.floor[j] = max(leastWeight, 256*m.Roundoff) * m.curvature[j]; column == 0 && m.floor[j] == 0 {
			column = 1 // nothing tells the unit of this variable
		}
		m.columns[j] = proximalWeight * column
	}
}

// RetuneEvery returns the steps that take as long as a factorization.
func (m *Method) RetuneEvery() int { return int(max(leastInterval, m.first.factorCost())) }

// Reset returns to the first penalties.
func (m *Method) Reset() {
	if m.atStart {
		return
	}
	m.level, m.retunes, m.atStart = m.Level, 0, true
	for i := len(m.beta) - 1; i >= 0; i-- {
		g := m.groupOf(i)
		if m.relative[g] = 1; m.Weights != nil {
			m.relative[g] = m.Weights[i]
		}
		m.applied[g] = m.level * m.base[g] * m.relative[g]
	}
	m.apply()
}

// Retune moves each penalty halfway, in ratio, to |Δx|/|CΔy| over its group, the value at
// which the two terms of (60) balance there. It moves the level likewise, by all the rows.
func (m *Method) Retune(from, to Triple) (changed bool) {
	if m.retunes == mostRetunes {
		return false
	}
	m.atStart = false
	clear(m.movedX)
	clear(m.movedY)
	var moved, size squares
	for i, x := range to[2] {
		g, y := m.groupOf(i), m.C*to[1][i]
		dx, dy := x-from[2][i], y-m.C*from[1][i]
		m.movedX[g] += dx * dx
		m.movedY[g] += dy * dy
		moved.add(dx, dy, m.base[g])
		size.add(x, y, m.base[g])
	}
	m.moveLevel(moved, size)
	for g, base := range m.base {
		if base == 0 {
			continue
		}
		m.relative[g] = min(max(m.relative[g]*towards(m.applied[g], m.movedX[g], m.movedY[g]), 1/m.spread), m.spread)
		if beta := m.level * base * m.relative[g]; beta > leastChange*m.applied[g] || leastChange*beta < m.applied[g] {
			m.applied[g], changed = beta, true
		}
	}
	if changed {
		m.retunes++
		m.apply()
	}
	return changed
}

// squares are the squared norms of an x and a Cy, with the units of the rows undone.
type squares struct{ x, y float64 }

func (s *squares) add(x, y, base float64) { s.x, s.y = s.x+x*x/base, s.y+y*y*base }

// moveLevel does not leave the neighbourhood of ‖x‖/‖Cy‖. Once y has settled, x still moves by
// rounding errors in proportion to the level, which would otherwise rise without end.
func (m *Method) moveLevel(moved, size squares) {
	level := m.level * towards(m.level, moved.x, moved.y)
	if natural := math.Sqrt(size.x / size.y); natural > 0 && numeric.Finite(natural) {
		level = min(max(level, min(m.level, natural/levelReach)), max(m.level, natural*levelReach))
	}
	m.level = min(max(level, m.Level/levelRange), m.Level*levelRange)
}

// towards returns the factor that takes β halfway to √(x/y), within greatestChange.
func towards(beta, x, y float64) float64 {
	const most = greatestChange * greatestChange
	switch square := x / y / beta / beta; {
	case square > most*most:
		return greatestChange
	case square < 1.0/(most*most):
		return 1.0 / greatestChange
	case square > 0:
		return math.Sqrt(math.Sqrt(square))
	}
	return 1 // nothing moved
}

// apply gives the rows their groups' penalties, and the metric its weights.
func (m *Method) apply() {
	w := &m.Metric
	for i := range m.beta {
		beta := m.applied[m.groupOf(i)]
		m.beta[i], w.weights[1][i], w.weights[2][i] = beta, beta*m.C*m.C, 1/(beta*m.Theta)
	}
	kernel.Combine(w.weights[0], m.level, m.columns, 1, m.floor)
	kernel.Combine(w.stiffness, 1, w.weights[0], 1, m.curvature)
	m.first.addSquares(w.stiffness, m.beta)
	m.preparedAt = math.NaN()
}
