package shifted

import (
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

const (
	// A solve is done when its residual is down to rounding, or to this fraction of its
	// distance from the last solution, which vanishes as a method converges.
	rowsRounding, rowsProgress = 8 * roundoff, 1e-8
	mostRowCorrections         = 10
)

// A Rows solves the system of an ADMM subproblem with a penalty for each row of K,
//
//	(Q + H)s − Kᵀν = c,   Ks + B⁻¹ν = b,
//
// for positive diagonal H and B. Each solve corrects the last solution, and the product
// that checks it starts the next, so most take one solve with the factors and one product.
// Only one goroutine may use it at a time.
type Rows struct {
	// Curvature is the diagonal of Q.
	Curvature []float64

	n int
	// A row of K with one entry is eliminated. The others, which general lists, form A.
	singles []single
	general []int32
	// system works on (s, w), with w = −ν on the rows of A.
	system rowSystem

	penalties []float64
	// The matrix is that of the system plus diagonal. The squares of a solution count with
	// stiffness, and those of a residual with its reciprocal, compliance.
	diagonal, stiffness, compliance []float64

	solution, product, right, residual []float64
}

type single struct {
	row, column int32
	value       float64
}

// A rowSystem is the matrix [Q Aᵀ; A 0].
type rowSystem interface {
	multiply(dst, x []float64)
	// addSquares adds the diagonal of AᵀWA to dst.
	addSquares(dst, weights []float64)
	// factor prepares to solve with the given diagonal added, or with a matrix near that.
	factor(diagonal []float64) error
	solve(r []float64)
	// work is as [sparse.LDL.Work], with a product counted as part of a solve.
	work() (factor, solve float64)
}

// An Analysis says how a [Rows] comes by its sparse factorization. The zero value makes one.
type Analysis struct {
	Limits sparse.Limits
	// Borrow, if not nil, returns that of [sparse.UpperTriangle] of Q and Aᵀ, where A is the first
	// General rows of K, and the others have one entry each. The lender must factor it again.
	Borrow  func() (*sparse.LDL, error)
	General int
}

// Analysed is a K that carries its system, for a ready solver to give as the Matrix of a map.
type Analysed struct {
	*sparse.Matrix
	System *Rows
}

// NewRows analyses the system. Q is symmetric and semidefinite, and both have entries.
func NewRows(q, k matrix.Map, analysis Analysis) (*Rows, error) {
	n := k.Cols
	if q.Rows != n || q.Cols != n {
		return nil, fmt.Errorf("the Hessian is %d × %d, want %d × %d", q.Rows, q.Cols, n, n)
	}
	r := &Rows{n: n, Curvature: make([]float64, n), penalties: make([]float64, k.Rows)}
	entries := q.Entries()
	for j := range n {
		r.Curvature[j] = entries.At(j, j)
	}
	var err error
	if r.system, err = newRowSystem(q, r.eliminate(k, analysis.General), analysis); err != nil {
		return nil, err
	}
	numeric.Allocate(n+len(r.general), &r.diagonal, &r.stiffness, &r.compliance, &r.solution, &r.product, &r.right, &r.residual)
	return r, nil
}

// eliminate sorts the rows of K, and returns A. It keeps the given number of first rows in any case.
func (r *Rows) eliminate(k matrix.Map, kept int) matrix.Map {
	r.general = make([]int32, 0, k.Rows)
	if k.Dense != nil {
		for i := range k.Rows {
			r.general = append(r.general, int32(i))
		}
		return k
	}
	r.singles = make([]single, 0, min(k.Rows, k.Cols))
	for i := range k.Rows {
		if index, value := k.Sparse.Row(i); len(index) == 1 && i >= kept {
			r.singles = append(r.singles, single{int32(i), index[0], value[0]})
		} else {
			r.general = append(r.general, int32(i))
		}
	}
	return matrix.FromSparse(k.Sparse.Select(r.general))
}

// Work estimates the time of Factor and of Solve, as [sparse.LDL.Work] does.
func (r *Rows) Work() (factor, solve float64) {
	factor, solve = r.system.work()
	passes := 3 * float64(r.n+len(r.penalties))
	return factor + solve + passes, solve + passes
}

// Forget makes the next solve independent of the earlier ones.
func (r *Rows) Forget() {
	clear(r.solution)
	clear(r.product)
}

// AddSquares adds the diagonal of KᵀBK to dst.
func (r *Rows) AddSquares(dst, penalties []float64) {
	for _, s := range r.singles {
		dst[s.column] += penalties[s.row] * s.value * s.value
	}
	weights := r.residual[r.n:]
	for i, row := range r.general {
		weights[i] = penalties[row]
	}
	r.system.addSquares(dst, weights)
}

// Factor takes the diagonals of H and B.
func (r *Rows) Factor(h, penalties []float64) error {
	copy(r.penalties, penalties)
	copy(r.diagonal, h)
	kernel.Combine(r.stiffness[:r.n], 1, h, 1, r.Curvature)
	r.AddSquares(r.stiffness[:r.n], penalties)
	for _, s := range r.singles {
		r.diagonal[s.column] += penalties[s.row] * s.value * s.value
	}
	for i, row := range r.general {
		r.diagonal[r.n+i], r.stiffness[r.n+i] = -1/penalties[row], 1/penalties[row]
	}
	for i, stiffness := range r.stiffness {
		r.compliance[i] = 1 / stiffness
	}
	return r.system.factor(r.diagonal)
}

// Solve writes s and ν. It returns the norm of the residual that is left, with each
// equation divided by the root of its stiffness. A NaN is passed on.
func (r *Rows) Solve(s, nu, c, b []float64) (miss float64) {
	copy(r.right, c)
	for _, e := range r.singles {
		r.right[e.column] += r.penalties[e.row] * e.value * b[e.row]
	}
	for i, row := range r.general {
		r.right[r.n+i] = b[row]
	}
	miss = r.refine()
	copy(s, r.solution)
	for i, row := range r.general {
		nu[row] = -r.solution[r.n+i]
	}
	for _, e := range r.singles {
		nu[e.row] = r.penalties[e.row] * (b[e.row] - e.value*s[e.column])
	}
	return miss
}

func (r *Rows) refine() (miss float64) {
	miss = r.setResidual()
	if math.IsNaN(miss) || miss > 1/rowsProgress*math.Sqrt(kernel.WeightedDot(r.compliance, r.right, r.right)) {
		r.Forget() // the last solution is so far off that it would swamp this one
		miss = r.setResidual()
	}
	enough := rowsProgress * miss
	for made := range mostRowCorrections {
		r.system.solve(r.residual)
		kernel.Combine(r.solution, 1, r.solution, 1, r.residual)
		r.system.multiply(r.product, r.solution)
		last := miss
		if miss = r.setResidual(); !(miss > enough) || made > 0 && miss > last/2 ||
			miss <= rowsRounding*math.Sqrt(kernel.WeightedDot(r.stiffness, r.solution, r.solution)) {
			break
		}
	}
	return miss
}

func (r *Rows) setResidual() float64 {
	kernel.Multiply(r.residual, r.diagonal, r.solution)
	kernel.Combine(r.residual, 1, r.right, -1, r.residual)
	kernel.Combine(r.residual, 1, r.residual, -1, r.product)
	return math.Sqrt(kernel.WeightedDot(r.compliance, r.residual, r.residual))
}
