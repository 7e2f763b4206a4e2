// Package presolve removes the rows and variables of a program that need no solver, and restores
// a solution of what remains to one of the whole. The rules are those of Andersen and Andersen (1995)
// that add no entry. The caller must check the restored point, since they are applied in rounded arithmetic.
package presolve

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

const (
	// mostPasses bounds the time on a chain of removals.
	mostPasses = 20
	// worthwhile is the share of the program that may remain, for a copy to pay.
	worthwhile = 0.9
	// meeting is the distance, relative to their terms, within which two limits are taken to be equal.
	meeting = 1e-13
	// largestValue keeps a variable off a bound that may stand for none.
	largestValue = 1e9
	// leastPivot is the size, relative to its row, of an entry that a cost may be divided by.
	leastPivot = 1e-3
)

type rule int8

const (
	fixedVariable rule = iota
	slackVariable      // is in one equation alone, which becomes a range
	singletonRow       // becomes bounds
	forcingRow         // can be met only with all its variables on bounds
)

// A step is a removal that must be undone. A row that is dropped as redundant needs none.
type step struct {
	rule rule
	// side is the limit that binds: 1 for the upper, −1 for the lower, and 0 for either.
	side int8
	// setLower and setUpper say which bounds a singleton row tightened.
	setLower, setUpper bool
	row, column        int32
	entry              float64
}

// A Reduction is what remains of a program.
type Reduction struct {
	// Program has the rows and variables that remain, in their order.
	Program *kkt.Program

	whole *kkt.Program
	steps []step
	// These are indexed as the rows of K. A removed variable has its value as both limits, unless it is a slack.
	lower, upper []float64
	count        []int32 // the entries that remain
	removedAt    []int32 // the number of steps once it was removed, or remaining
	stale        []bool  // it must be looked at again

	cost []float64
	// shift is the part of each row's multiplier that pays the cost of its slack.
	shift    []float64
	constant float64
}

const remaining = math.MaxInt32

// Reduce returns nil if too little can be removed, or everything, or if the limits seem to contradict
// each other, which only a solver can prove.
func Reduce(g *kkt.Program) *Reduction {
	size := g.M + g.N
	r := &Reduction{whole: g, cost: slices.Clone(g.Q), shift: make([]float64, g.M), constant: g.R, stale: slices.Repeat([]bool{true}, size)}
	numeric.Allocate(size, &r.lower, &r.upper)
	numeric.Allocate(size, &r.count, &r.removedAt)
	copy(r.lower, g.Lower)
	copy(r.upper, g.Upper)
	for k := range size {
		if r.removedAt[k] = remaining; k < g.M {
			r.count[k] = int32(g.A.Start[k+1] - g.A.Start[k])
		} else {
			r.count[k] = int32(g.At.Start[k-g.M+1] - g.At.Start[k-g.M])
		}
	}
	before := r.size()
	for pass := 0; pass < mostPasses && slices.Contains(r.stale, true); pass++ {
		for k := range r.stale {
			if !r.stale[k] {
				continue
			}
			if r.stale[k] = false; !r.remains(k) {
				continue
			}
			if k >= g.M {
				r.examineVariable(k - g.M)
			} else if !r.examineRow(k) {
				return nil
			}
		}
	}
	if r.size() > worthwhile*before || !slices.Contains(r.removedAt[g.M:], remaining) {
		return nil
	}
	r.build()
	return r
}

func (r *Reduction) remains(k int) bool { return r.removedAt[k] == remaining }

// size is in proportion to the time of a solve, but for fill.
func (r *Reduction) size() float64 {
	const perLine = 6 // a row or a variable costs as much as three entries, and each entry is counted twice
	size := len(r.whole.P.Value)
	for k, count := range r.count {
		if r.remains(k) {
			size += perLine + int(count)
		}
	}
	return float64(size)
}

// examineRow reports whether the row can be met.
func (r *Reduction) examineRow(i int) bool {
	m := r.whole.M
	index, value := r.whole.A.Row(i)
	var least, greatest float64
	for k, j := range index {
		if at, a := m+int(j), value[k]; r.remains(at) && a != 0 {
			if r.count[i] == 1 {
				return r.makeBounds(i, int(j), a)
			}
			low, high := a*r.lower[at], a*r.upper[at]
			if a < 0 {
				low, high = high, low
			}
			least, greatest = least+low, greatest+high
		}
	}
	lower, upper := r.lower[i], r.upper[i]
	switch {
	case least >= lower && greatest <= upper, r.count[i] == 0 && r.isMet(i):
		r.dropRow(i)
	case meets(least, upper):
		r.force(i, 1)
	case meets(greatest, lower):
		r.force(i, -1)
	case least > upper || greatest < lower:
		return false
	}
	return true
}

// isMet reports whether the values of a row's variables, which have all been fixed, meet it up to rounding.
func (r *Reduction) isMet(i int) bool {
	_, size := kkt.RowProduct(r.whole.A, i, r.lower[r.whole.M:])
	return numeric.Finite(size) && r.lower[i] <= meeting*size && r.upper[i] >= -meeting*size
}

func meets(a, b float64) bool { return numeric.Finite(a) && math.Abs(a-b) <= meeting*math.Abs(a) }

// sum is 0 where its terms cancel. A trace of a cost, or of a limit, could leave no solution.
func sum(a, b float64) float64 {
	if meets(a, -b) {
		return 0
	}
	return a + b
}

func (r *Reduction) dropRow(i int) {
	r.removedAt[i] = int32(len(r.steps))
	index, _ := r.whole.A.Row(i)
	for _, j := range index {
		at := r.whole.M + int(j)
		r.count[at]--
		r.stale[at] = true
	}
}

// makeBounds reports whether they leave the variable a value.
func (r *Reduction) makeBounds(i, j int, a float64) bool {
	at, lower, upper := r.whole.M+j, r.lower[i]/a, r.upper[i]/a
	if a < 0 {
		lower, upper = upper, lower
	}
	s := step{rule: singletonRow, row: int32(i), column: int32(j), entry: a, setLower: lower > r.lower[at], setUpper: upper < r.upper[at]}
	lower, upper = max(lower, r.lower[at]), min(upper, r.upper[at])
	switch {
	case !meets(lower, upper):
	case s.setLower:
		lower = upper
	default:
		upper = lower
	}
	r.lower[at], r.upper[at], r.steps = lower, upper, append(r.steps, s)
	r.dropRow(i)
	if s.setLower || s.setUpper {
		rows, _ := r.whole.At.Row(j)
		for _, row := range rows {
			r.stale[row] = true
		}
	}
	return lower <= upper && !math.IsInf(lower, 1) && !math.IsInf(upper, -1)
}

// force takes the side of the limit that the row only just meets.
func (r *Reduction) force(i int, side int8) {
	r.steps = append(r.steps, step{rule: forcingRow, row: int32(i), side: side})
	r.dropRow(i)
	index, value := r.whole.A.Row(i)
	for k, j := range index {
		if at := r.whole.M + int(j); r.remains(at) && value[k] != 0 {
			bound := r.upper[at]
			if float64(side)*value[k] > 0 {
				bound = r.lower[at]
			}
			r.fix(int(j), bound, 0)
		}
	}
}

func (r *Reduction) examineVariable(j int) {
	g := r.whole
	lower, upper := r.lower[g.M+j], r.upper[g.M+j]
	if lower == upper {
		r.fix(j, lower, 0)
		return
	}
	if g.P.Start[j+1] > g.P.Start[j] {
		return
	}
	mayFall, mayRise := r.cost[j] >= 0 && math.Abs(lower) < largestValue, r.cost[j] <= 0 && math.Abs(upper) < largestValue
	index, value := g.At.Row(j)
	for k, i := range index {
		if !r.remains(int(i)) {
			continue
		}
		if r.count[g.M+j] == 1 && r.makeRange(int(i), j, value[k]) {
			return
		}
		below, above := numeric.Finite(r.lower[i]), numeric.Finite(r.upper[i])
		if value[k] < 0 {
			below, above = above, below
		}
		if mayFall, mayRise = mayFall && !below, mayRise && !above; !mayFall && !mayRise {
			return
		}
	}
	// Neither its cost nor a row resists the move to a bound.
	if mayFall {
		r.fix(j, lower, -1)
	} else if mayRise {
		r.fix(j, upper, 1)
	}
}

func (r *Reduction) removeVariable(s step) {
	r.steps = append(r.steps, s)
	r.removedAt[r.whole.M+int(s.column)] = int32(len(r.steps))
	rows, _ := r.whole.At.Row(int(s.column))
	for _, i := range rows {
		r.count[i]--
		r.stale[i] = true
	}
}

func (r *Reduction) fix(j int, x float64, side int8) {
	g := r.whole
	r.removeVariable(step{rule: fixedVariable, column: int32(j), side: side})
	if r.lower[g.M+j], r.upper[g.M+j] = x, x; x == 0 {
		return
	}
	r.constant += (r.cost[j] + g.P.At(j, j)*x/2) * x
	index, value := g.P.Row(j)
	for k, other := range index {
		r.cost[other] = sum(r.cost[other], value[k]*x)
	}
	index, value = g.At.Row(j)
	for k, i := range index {
		r.lower[i], r.upper[i] = sum(r.lower[i], -value[k]*x), sum(r.upper[i], -value[k]*x)
	}
}

// makeRange removes variable j as the slack of row i, its only one, and reports whether it could.
func (r *Reduction) makeRange(i, j int, a float64) bool {
	g, target := r.whole, r.lower[i]
	index, value := g.A.Row(i)
	if !g.IsEquation(i) || target != r.upper[i] || a == 0 || r.cost[j] != 0 && math.Abs(a) < leastPivot*kernel.MaxAbs(value) {
		return false
	}
	low, high := sum(target, -a*r.upper[g.M+j]), sum(target, -a*r.lower[g.M+j])
	if a < 0 {
		low, high = high, low
	}
	if !(low < high) {
		return false
	}
	r.removeVariable(step{rule: slackVariable, row: int32(i), column: int32(j), entry: a})
	r.lower[i], r.upper[i], r.shift[i] = low, high, -r.cost[j]/a
	r.constant -= r.shift[i] * target
	for k, other := range index {
		r.cost[other] = sum(r.cost[other], r.shift[i]*value[k])
		r.stale[g.M+int(other)] = true
	}
	return true
}
