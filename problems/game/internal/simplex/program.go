package simplex

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
)

// A program is the column player's LP for an m × n subgame:
//
//	minimize v   subject to   s = v − Ax ≥ 0,   t = Σx = 1,   x ≥ 0.
//
// Its variables are numbered in the order x, v, s, t. Once v is basic and t is not, the row
// of v holds the reduced costs, of which those of s are y, and the column of t holds the
// basic solution. One more row and column hold the perturbations of those two.
type program struct {
	tableau
	first           *mat.Dense // the tableau before any pivot
	m, n            int
	basic, nonbasic []int // the variable of each row, and of each column
	costs, values   int   // the row of v, and the column of t
	noise           float64
	// reach is, for x and for the y of each s, the largest payoff that it weighs, or 1 if
	// that is more. A weight counts as small only beside its inverse.
	reach []float64
	// afford reports whether there is time for another pivot.
	afford func() bool
}

// firstTableau returns that in which s and t are basic.
func firstTableau(g *Game, rows, cols []int) *mat.Dense {
	m, n := len(rows), len(cols)
	t := mat.NewDense(m+2, n+2, nil)
	g.Select(rows, cols, func(i, j int, v float64) { t.Set(i, j, -v) })
	for i := range m {
		t.Set(i, n, 1)
	}
	for j := range n {
		t.Set(m, j, 1)
	}
	return t
}

func newProgram(first *mat.Dense, t tableau, noise float64, afford func() bool) *program {
	rows, cols := first.Dims()
	p := &program{tableau: t, first: first, m: rows - 2, n: cols - 2, noise: noise, afford: afford}
	p.nonbasic, p.basic = sequence(0, p.n+1), sequence(p.n+1, p.m+1)
	p.reach = slices.Repeat([]float64{1}, p.t()+1)
	for i := range p.m {
		for j, v := range first.RawRowView(i)[:p.n] {
			p.reach[j], p.reach[p.n+1+i] = max(p.reach[j], math.Abs(v)), max(p.reach[p.n+1+i], math.Abs(v))
		}
	}
	return p
}

func sequence(from, count int) []int {
	s := make([]int, count)
	for k := range s {
		s[k] = from + k
	}
	return s
}

func (p *program) v() int { return p.n }
func (p *program) t() int { return p.n + 1 + p.m }

// exchange pivots, and reports whether it could.
func (p *program) exchange(r, c int) bool {
	if r < 0 || c < 0 || !p.afford() {
		return false
	}
	p.pivot(r, c)
	p.basic[r], p.nonbasic[c] = p.nonbasic[c], p.basic[r]
	return true
}

// largestInRow returns which of some columns has the largest entry, or −1 if all are 0.
func (p *program) largestInRow(r int, cols []int) int {
	return largest(cols, func(c int) float64 { return p.at(r, c) })
}

func (p *program) largestInColumn(c int, rows []int) int {
	return largest(rows, func(r int) float64 { return p.at(r, c) })
}

func largest(places []int, at func(int) float64) int {
	best, size := -1, 0.0
	for _, k := range places {
		if v := math.Abs(at(k)); v > size {
			best, size = k, v
		}
	}
	return best
}

func without(places []int, k int) []int {
	return slices.DeleteFunc(places, func(place int) bool { return place == k })
}

// crash makes a basis of as many of the given rows and columns as are independent, and
// reports whether it could. Rook pivoting keeps a huge payoff from spreading over the rest.
func (p *program) crash(rows, cols []int) bool {
	rows, cols = append(slices.Clone(rows), p.m), append(slices.Clone(cols), p.n)
	for len(rows) > 0 && len(cols) > 0 {
		r := rows[0]
		c := p.largestInRow(r, cols)
		if c < 0 || !(math.Abs(p.at(r, c)) > math.Sqrt(p.noise)) {
			rows = rows[1:]
			continue
		}
		for {
			next := p.largestInColumn(c, rows)
			if !(math.Abs(p.at(next, c)) > math.Abs(p.at(r, c))) {
				break
			}
			r, c = next, p.largestInRow(next, cols)
		}
		if !p.exchange(r, c) {
			return false
		}
		rows, cols = without(rows, r), without(cols, c)
	}
	if c := slices.Index(p.nonbasic, p.v()); c >= 0 {
		if !p.exchange(p.largestInColumn(c, without(sequence(0, p.m+1), slices.Index(p.basic, p.t()))), c) {
			return false
		}
	}
	if r := slices.Index(p.basic, p.t()); r >= 0 && !p.exchange(r, p.largestInRow(r, sequence(0, p.n+1))) {
		return false
	}
	p.costs, p.values = slices.Index(p.basic, p.v()), slices.Index(p.nonbasic, p.t())
	return true
}

// optimize is the parametric self-dual simplex method (Dantzig; Vanderbei, "Linear
// Programming", chapter 7), which starts from any basis. Values and costs are perturbed by
// μ times random positive numbers, which also breaks ties, and each pivot lets μ fall.
// Rounding can lead off that path, so another begins where it ends.
func (p *program) optimize(random *rand.Rand) {
	for range mostPaths {
		if !p.perturb(random) {
			return
		}
		pivots := 0
		for pivots < pivotsPerSide*(p.m+p.n) && p.exchange(p.nextPivot()) {
			pivots++
		}
		if pivots == 0 {
			return
		}
	}
}

// perturb gives each value and cost a perturbation of its own size, since the sizes can
// differ as much as the payoffs do. It reports whether they are all finite.
func (p *program) perturb(random *rand.Rand) bool {
	rowSizes, columnSizes := make([]float64, p.m+1), make([]float64, p.n+1)
	for r := range rowSizes {
		for c := range columnSizes {
			size := math.Abs(p.at(r, c))
			if !numeric.Finite(size) {
				return false
			}
			rowSizes[r], columnSizes[c] = max(rowSizes[r], size), max(columnSizes[c], size)
		}
	}
	draw := func(v, size float64) float64 {
		return (math.Abs(v)/2 + leastPerturbation*min(size, 1)) * (1 + random.Float64())
	}
	for r, size := range rowSizes {
		if k := p.basic[r]; k < p.v() {
			size = min(size, 1/p.reach[k])
		}
		p.set(r, p.n+1, draw(p.at(r, p.values), size))
	}
	for c, size := range columnSizes {
		if k := p.nonbasic[c]; k > p.v() {
			size = min(size, 1/p.reach[k])
		}
		p.set(p.m+1, c, draw(p.at(p.costs, c), size))
	}
	return true
}

// A line is the basic solution or the reduced costs, as a function of μ.
type line struct {
	length, skip int
	at           func(k int) (value, perturbation float64)
}

// firstZero returns the entry that reaches 0 first as μ falls to a floor, or −1, and that μ.
func (l line) firstZero(floor float64) (first int, mu float64) {
	first, mu = -1, floor
	for k := range l.length {
		if value, perturbation := l.at(k); k != l.skip && perturbation > 0 && -value > mu*perturbation {
			first, mu = k, -value/perturbation
		}
	}
	return first, mu
}

// ratioTest returns the entry that reaches 0 first when each falls at its rate, or −1.
func (l line) ratioTest(mu float64, rate func(k int) float64) int {
	first, least := -1, math.Inf(1)
	for k := range l.length {
		if speed := rate(k); k != l.skip && speed > 0 {
			value, perturbation := l.at(k)
			// What the sum has cancelled counts as rounding, so that a tie goes to the larger pivot.
			if ratio := (max(value+mu*perturbation, 0) + sumRounding*math.Abs(value)) / speed; ratio < least {
				first, least = k, ratio
			}
		}
	}
	return first
}

// nextPivot returns a row and a column, of which one is −1 at the end of the path.
func (p *program) nextPivot() (r, c int) {
	values := line{p.m + 1, p.costs, func(r int) (float64, float64) { return p.at(r, p.values), p.at(r, p.n+1) }}
	costs := line{p.n + 1, p.values, func(c int) (float64, float64) { return p.at(p.costs, c), p.at(p.m+1, c) }}
	r, mu := values.firstZero(p.noise / leastPerturbation)
	if c, mu = costs.firstZero(mu); c >= 0 {
		return values.ratioTest(mu, func(r int) float64 { return -p.at(r, c) }), c
	}
	if r < 0 {
		return -1, -1
	}
	return r, costs.ratioTest(mu, func(c int) float64 { return p.at(r, c) })
}

// basis returns the rows whose slack is nonbasic, and the columns that are basic.
func (p *program) basis() (rows, cols []int) {
	for _, k := range p.nonbasic {
		if k > p.v() && k < p.t() {
			rows = append(rows, k-p.n-1)
		}
	}
	for _, k := range p.basic {
		if k < p.v() {
			cols = append(cols, k)
		}
	}
	return rows, cols
}
