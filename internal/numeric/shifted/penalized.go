package shifted

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// These hold in the scaling that gives the matrix a unit diagonal.
const (
	// relativeRidge makes a singular matrix factorable.
	relativeRidge = 1e-8
	// leastRidge is for a matrix with eigenvalues far below that ridge, which refinement
	// hardly reaches. Those far below this one leave a residual that is small enough.
	leastRidge = 1e-12
	// singularBelow is the least eigenvalue of a matrix that needs no ridge.
	singularBelow = 1e-13
	// worstResidual is the relative residual, in units of roundoff, beyond which a
	// solve has failed.
	worstResidual = 1e4
)

// ErrNoSolution reports a system that refinement cannot solve.
var ErrNoSolution = errors.New("its quadratic is unbounded below or too ill-conditioned")

// A Penalized solves the system of a quadratic ADMM subproblem, in which ρ changes
// too and the matrix may be singular. Only one goroutine may use it at a time.
type Penalized struct {
	solver *Solver
	// multiply sets dst to the product of x with the matrix last factored, less its ridge.
	multiply func(dst, x []float64)
	// The diagonals of Q, KᵀK, P and the whole matrix.
	ofQ, ofGram, ofP, diagonal []float64
	// ridge is nil until the matrix is found singular, as it then is for all positive weights.
	ridge []float64
	// inverse is that of the matrix at unit diagonal, and probe a vector to try it on.
	inverse matrix.Map
	probe   []float64
}

func newPenalized(n int, factors factorization) *Penalized {
	s := &Penalized{
		solver: newSolver(system{n: n, build: func(sparse.Limits) (factorization, error) { return factors, nil }}),
		ofQ:    make([]float64, n), ofGram: make([]float64, n), ofP: make([]float64, n), diagonal: make([]float64, n),
	}
	for i := range n {
		s.ofP[i] = 1
	}
	return s
}

// densePenalized tries first to do without a ridge, and so without refinement.
func densePenalized(q, k, p *mat.Dense) *Penalized {
	_, n := k.Dims()
	f := &cholesky{q: q, gram: matrix.FromDense(k).Gram().Dense, p: p, sum: mat.NewDense(n, n, nil)}
	s := newPenalized(n, f)
	for i := range n {
		if s.ofQ[i], s.ofGram[i] = q.At(i, i), f.gram.At(i, i); p != nil {
			s.ofP[i] = p.At(i, i)
		}
	}
	s.multiply, s.probe = matrix.FromDense(f.sum).Mul, numeric.Probe(n)
	s.inverse = matrix.SelfAdjoint(n, func(dst, x []float64) {
		for i, d := range s.diagonal {
			dst[i] = x[i] * math.Sqrt(d)
		}
		f.solve(dst)
		for i, d := range s.diagonal {
			dst[i] *= math.Sqrt(d)
		}
	})
	return s
}

// sparsePenalized always has a ridge, since Q + σP alone must be definite to be factored.
func sparsePenalized(q, k, p *sparse.Matrix) (*Penalized, error) {
	f, err := newAugmented(q, k, p, sparse.Limits{})
	if err != nil {
		return nil, err
	}
	n := k.Cols
	s := newPenalized(n, f)
	for i := range n {
		if s.ofQ[i] = q.At(i, i); p != nil {
			s.ofP[i] = p.At(i, i)
		}
	}
	k.DoNonZero(func(_, j int, value float64) { s.ofGram[j] += value * value })
	s.ridge = make([]float64, n)
	image, term := make([]float64, k.Rows), make([]float64, n)
	s.multiply = func(dst, x []float64) {
		w := s.solver.factored
		k.MulVec(image, x)
		k.MulVecTrans(dst, image)
		q.MulVec(term, x)
		kernel.Combine(dst, w.penalty, dst, 1, term)
		if p != nil {
			p.MulVec(term, x)
			x = term
		}
		kernel.Combine(dst, 1, dst, w.shift, x)
	}
	return s, nil
}

// Solve replaces the starting point x by a solution for the right-hand side r, which
// was computed with the given unit roundoff. Of many solutions it finds one near x.
func (s *Penalized) Solve(x, r []float64, penalty, shift, roundoff float64) error {
	if err := s.solver.prepare(weights{penalty, shift}, s.factor); err != nil {
		return err
	}
	if s.ridge == nil {
		copy(x, r)
		s.solver.factors.solve(x)
		return nil
	}
	// A NaN is left in x, for the engine to report as what it is.
	miss, size := s.refine(x, r, roundoff)
	if !(miss > worstResidual*roundoff*size) {
		return nil
	}
	// These factors are not kept, so that no solve depends on an earlier one. The first size
	// stands, since without a solution x would now grow until it excused the residual.
	s.solver.asked.shift = math.NaN()
	if s.factorWithRidge(leastRidge) != nil {
		return ErrNoSolution
	}
	if miss, _ = s.refine(x, r, roundoff); !(miss <= worstResidual*roundoff*size) {
		return ErrNoSolution
	}
	return nil
}

// refine removes the effect of the ridge from x. It returns the norms of the residual,
// and of r and x together.
func (s *Penalized) refine(x, r []float64, roundoff float64) (miss, size float64) {
	residual := s.solver.residual
	miss = s.solver.refine(x, stoppingRule{corrections: 200, contraction: 0.9}, func() (miss, enough float64) {
		s.multiply(residual, x)
		kernel.Combine(residual, 1, r, -1, residual)
		var missSquared, sizeSquared float64
		for i, d := range s.diagonal {
			missSquared += residual[i] * residual[i] / d
			sizeSquared += r[i]*r[i]/d + x[i]*x[i]*d
		}
		size = math.Sqrt(sizeSquared)
		return math.Sqrt(missSquared), 2 * roundoff * size
	})
	return miss, size
}

func (s *Penalized) factor() error {
	w, f := s.solver.asked, s.solver.factors
	kernel.Combine(s.diagonal, 1, s.ofQ, w.penalty, s.ofGram)
	kernel.Combine(s.diagonal, 1, s.diagonal, w.shift, s.ofP)
	fillZeros(s.diagonal)
	if s.ridge == nil {
		// Rounding can let a singular matrix through Cholesky's method, so the size of
		// the inverse decides.
		x, y := s.solver.target, s.solver.residual
		copy(x, s.probe)
		if f.factor(w, nil) == nil && s.inverse.RoughNorm(2, x, y) < 1/singularBelow {
			return nil
		}
		s.ridge = s.probe // which is not needed again
	}
	return s.factorWithRidge(relativeRidge)
}

func (s *Penalized) factorWithRidge(relative float64) error {
	kernel.Combine(s.ridge, relative, s.diagonal, 0, s.diagonal)
	return s.solver.factors.factor(s.solver.factored, s.ridge)
}

// fillZeros gives the variables that appear in no term a positive diagonal.
func fillZeros(diagonal []float64) {
	fallback := kernel.Max(diagonal)
	if !(fallback > 0) {
		fallback = 1
	}
	for i, d := range diagonal {
		if !(d > 0) {
			diagonal[i] = fallback
		}
	}
}
