// Package sdp solves small dense semidefinite programs, to nearly the precision of float64.
//
// It is a primal-dual interior-point method with the scaling of Nesterov and Todd and
// Mehrotra's corrector. A tight inequality gives a degenerate program, on which the normal
// equations lose half the digits, so the Newton system is solved by an orthogonal factorization.
package sdp

import (
	"math"
	"slices"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	mostIterations = 80
	closedGap      = 1e-14
	// towardBoundary is the share of the longest step that is taken.
	towardBoundary = 0.98
	stalledStep    = 1e-4
)

// A Program is to minimize ⟨Cost, y⟩ over the y that make every block semidefinite.
type Program struct {
	Cost   []float64
	Blocks []Block
}

// A Block is Constant + Σ y[Variable]·Matrix. The matrices are symmetric, and stored whole.
type Block struct {
	Order    int
	Constant []float64 // nil is 0
	Terms    []Term
}

// A Term is the part of a block that one variable multiplies. A block has one for each at most.
type Term struct {
	Variable int
	Matrix   []float64
}

// At returns the block's matrix for y.
func (b Block) At(y []float64) []float64 {
	sum := make([]float64, b.Order*b.Order)
	b.at(sum, y)
	return sum
}

func (b Block) at(dst, y []float64) {
	clear(dst[copy(dst, b.Constant):])
	for _, t := range b.Terms {
		kernel.Combine(dst, 1, dst, y[t.Variable], t.Matrix)
	}
}

// Minimize starts from a y that makes every block definite, and returns the best one that it
// reaches. Every iterate keeps the blocks so, up to rounding. It reports false for a bad start.
func Minimize(p Program, start []float64) (y []float64, ok bool) {
	s := newSolver(p, start)
	if s == nil {
		return nil, false
	}
	y, least := slices.Clone(start), math.Inf(1)
	for range mostIterations {
		if !s.iterate() {
			break
		}
		if cost := kernel.Dot(p.Cost, s.y); cost < least {
			least = cost
			copy(y, s.y)
		}
	}
	return y, true
}

// A solver keeps its matrices scaled, so that a block and its multiplier are both diag(λ), and
// packs the triangles of all the blocks into one vector.
type solver struct {
	cost, y []float64
	cones   []*cone
	order   int // of all the blocks together
	columns [][]float64
	factors *orthogonal

	point, target     []float64 // diag(λ), and the right side of the linearized centering condition
	slack, multiplier []float64 // the steps of the blocks, and of their multipliers
	residual, step    []float64 // of the multipliers' equations, and of y
}

func newSolver(p Program, start []float64) *solver {
	s := &solver{cost: p.Cost, y: slices.Clone(start)}
	length := 0
	for _, block := range p.Blocks {
		c := newCone(block, length, start, 1+kernel.MaxAbs(p.Cost))
		if c == nil {
			return nil
		}
		s.cones, s.order, length = append(s.cones, c), s.order+block.Order, c.end
	}
	for range p.Cost {
		s.columns = append(s.columns, make([]float64, length))
	}
	s.factors = newOrthogonal(len(p.Cost))
	s.point, s.target = make([]float64, length), make([]float64, length)
	s.slack, s.multiplier = make([]float64, length), make([]float64, length)
	s.residual, s.step = make([]float64, len(p.Cost)), make([]float64, len(p.Cost))
	return s
}

// iterate takes one step, and reports whether it could.
func (s *solver) iterate() bool {
	for _, column := range s.columns {
		clear(column)
	}
	for _, c := range s.cones {
		c.scale(s.point, s.columns)
	}
	gap := kernel.Dot(s.point, s.point)
	if !(gap > closedGap) {
		return false
	}
	for i, column := range s.columns {
		s.residual[i] = s.cost[i] - kernel.Dot(column, s.point)
	}
	s.factors.factor(s.columns)

	kernel.Combine(s.target, -1, s.point, 0, s.point)
	forSlack, forMultiplier := s.direction(1)
	centering := math.Pow(1-min(forSlack, forMultiplier), 2)
	for _, c := range s.cones {
		c.correct(s.target, s.slack, s.multiplier, centering*gap/float64(s.order))
	}
	forSlack, forMultiplier = s.direction(towardBoundary)
	if !(max(forSlack, forMultiplier) > stalledStep) {
		return false
	}
	kernel.Combine(s.y, 1, s.y, forSlack, s.step)
	for _, c := range s.cones {
		if !c.advance(s.y, forMultiplier, s.multiplier) {
			return false
		}
	}
	return true
}

// direction solves the Newton system for the target, and returns a share of the longest steps.
func (s *solver) direction(share float64) (forSlack, forMultiplier float64) {
	s.factors.solve(s.step, s.slack, s.target, s.residual)
	kernel.Combine(s.multiplier, 1, s.target, -1, s.slack)
	forSlack, forMultiplier = 1, 1
	for _, c := range s.cones {
		forSlack, forMultiplier = min(forSlack, share*c.longestStep(s.slack)), min(forMultiplier, share*c.longestStep(s.multiplier))
	}
	return forSlack, forMultiplier
}
