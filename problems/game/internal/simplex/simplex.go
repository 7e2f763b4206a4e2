// Package simplex finds an equilibrium of a matrix game up to rounding, from a guess at it.
//
// It solves a subgame as a linear program: the strategies that the guess plays, and the
// best responses to it. Then it adds the best responses to that answer, until none gains,
// which is the double oracle method. Every answer is judged on the payoffs themselves. One
// that rounding has spoiled is sought again from a new tableau, and then in big numbers.
package simplex

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// A side is one player's part of a subgame.
type side struct {
	members []int // pure strategies
	basis   []int // places among the members
}

func newSide(strategy []float64) side {
	played := support(strategy)
	return side{played, sequence(0, len(played))}
}

func growth(members int) int { return max(leastGrowth, int(growthShare*float64(members))) }

// outsiders returns the strategies that are not members, those that gain most first.
func (s *side) outsiders(gains []float64) []int {
	isMember := make([]bool, len(gains))
	for _, k := range s.members {
		isMember[k] = true
	}
	others := slices.DeleteFunc(sequence(0, len(gains)), func(k int) bool { return isMember[k] })
	slices.SortFunc(others, func(a, b int) int { return cmp.Or(cmp.Compare(gains[b], gains[a]), a-b) })
	return others
}

// grow adds the best responses, if one gains or if always is set, and reports whether it did.
func (s *side) grow(gains []float64, always bool) bool {
	others := s.outsiders(gains)
	if len(others) == 0 || !always && !(gains[others[0]] > 0) {
		return false
	}
	s.members = append(s.members, others[:min(len(others), growth(len(s.members)))]...)
	return true
}

// Work estimates that of Solve from a good guess, in entries of a tableau that are updated.
func (g *Game) Work(x, y []float64) float64 {
	m, n := len(support(y)), len(support(x))
	pivots := 2 * min(m, n) // half of them for the first basis
	return float64(pivots)*float64(min(m+growth(m), g.Rows))*float64(min(n+growth(n), g.Cols)) + 3*playCost*float64(g.Entries())
}

type solver struct {
	*Game
	ctx        context.Context
	budget     float64
	random     *rand.Rand
	rows, cols side
}

// Solve returns an outcome that is exact. It returns nil if the context is done first, if
// the work would exceed the budget, or if the subgame outgrows a tableau.
func (g *Game) Solve(ctx context.Context, guess *Outcome, budget float64) *Outcome {
	s := &solver{Game: g, ctx: ctx, budget: budget, random: rand.New(rand.NewPCG(1, 1)), rows: newSide(guess.Y), cols: newSide(guess.X)}
	if guess.IsExact() {
		return guess
	}
	s.grow(guess, true)
	for tries := 0; tries < 2*mostTries && s.spend(2*playCost*float64(g.Entries())); {
		o := s.solveSubgame(tries)
		if o != nil && o.IsExact() {
			return o
		}
		if o == nil || !s.grow(o, false) {
			tries++
		}
	}
	return nil
}

func (s *solver) grow(o *Outcome, always bool) bool {
	rows, cols := s.rows.grow(o.RowGains, always), s.cols.grow(o.ColumnGains, always)
	return rows || cols
}

// spend reports whether there is time for some more work.
func (s *solver) spend(work float64) bool {
	s.budget -= work
	return s.budget >= 0 && s.ctx.Err() == nil
}

// solveSubgame returns the outcome of the basis that it ends at, or nil.
func (s *solver) solveSubgame(tries int) *Outcome {
	size := float64(len(s.rows.members)) * float64(len(s.cols.members))
	if size > largestTableau {
		return nil
	}
	first := firstTableau(s.Game, s.rows.members, s.cols.members)
	inFloats := func(first *mat.Dense) *program {
		return newProgram(first, newFloatTableau(first), roundoff*(1<<spareBits), func() bool { return s.spend(size) })
	}
	if tries == 0 {
		if mild := compressed(first); mild != nil {
			s.advance(inFloats(mild))
		}
	}
	if tries < mostTries {
		return s.outcome(inFloats(first), refinements)
	}
	// A pivot may cancel the square of a huge payoff, and a weight may be its inverse.
	_, span := math.Frexp(max(s.Most, -s.Least, 1))
	bits, noise := 128+4*span, max(math.Ldexp(1, -64-2*span), math.SmallestNonzeroFloat64)
	if size *= float64(bits); size > largestBigTableau {
		return nil
	}
	return s.outcome(newProgram(first, newBigTableau(first, uint(bits)), noise, func() bool { return s.spend(bitCost * size) }), 0)
}

// compressed returns a tableau whose huge payoffs are smaller but in the same order, or nil
// if it has none. Pivots on it lose fewer digits, and its basis is most often nearly right.
func compressed(first *mat.Dense) *mat.Dense {
	largest := kernel.MaxAbs(first.RawMatrix().Data)
	if largest <= mildPayoff*mildPayoff {
		return nil
	}
	mild, power := mat.DenseCopyOf(first), math.Log(mildPayoff)/math.Log(largest/mildPayoff)
	for k, v := range mild.RawMatrix().Data {
		if math.Abs(v) > mildPayoff {
			mild.RawMatrix().Data[k] = math.Copysign(mildPayoff*math.Pow(math.Abs(v)/mildPayoff, power), v)
		}
	}
	return mild
}

// advance takes a program from the present basis to the best that it can, and reports whether it began.
func (s *solver) advance(p *program) bool {
	if !p.crash(s.rows.basis, s.cols.basis) {
		return false
	}
	p.optimize(s.random)
	s.rows.basis, s.cols.basis = p.basis()
	return true
}

// outcome solves a program, with some steps of refinement. It may return nil.
func (s *solver) outcome(p *program, steps int) *Outcome {
	if !s.advance(p) {
		return nil
	}
	x, y := p.solution(steps)
	// A weight at the level of noise is most often a 0, but against a huge payoff it may count.
	var o *Outcome
	for _, floor := range []float64{p.noise, 0} {
		x, y := mixed(s.Cols, s.cols.members, x, floor), mixed(s.Rows, s.rows.members, y, floor)
		if x == nil || y == nil {
			return nil
		}
		if o = s.Play(x, y); o.IsExact() {
			break
		}
	}
	return o
}
