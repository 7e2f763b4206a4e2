package shifted

import (
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// SmallDense is the order up to which a dense factorization is the faster one,
// whatever the pattern.
const SmallDense = 64

// A Semidefinite is a Hessian that a ready solver has already judged, for it to give as the Matrix of a map.
// A quadratic function does not judge it again, and factors it within the limits.
type Semidefinite struct {
	*sparse.Matrix
	Limits sparse.Limits
}

// Symmetric returns a solver for M = Q, which has entries and is semidefinite. It
// factors the upper triangle. norm bounds ‖Q‖. If it is 0, the shift is never raised,
// and the range of Q is taken for {0}.
func Symmetric(q matrix.Map, norm float64) *Solver {
	return newSolver(system{
		n: q.Rows, fixed: q, norm: norm, mayRaise: norm > 0,
		build: func(limits sparse.Limits) (factorization, error) {
			if q.Dense != nil {
				return &cholesky{sum: q.Dense}, nil
			}
			return newAugmented(q.Sparse, nil, nil, limits)
		},
	})
}

// Monotone returns a solver for M = Q, which has entries and need not be symmetric.
// Only Solve applies to it, and the shift is never raised.
func Monotone(q matrix.Map) *Solver {
	symmetric, entries := true, q.Entries()
	q.Visit(func(i, j int, value float64) { symmetric = symmetric && value == entries.At(j, i) })
	switch {
	case symmetric:
		return Symmetric(q, 0)
	case q.Dense != nil:
		return newSolver(system{n: q.Rows, build: func(sparse.Limits) (factorization, error) { return newLU(q.Dense), nil }})
	}
	return newSolver(system{
		n: q.Rows, fixed: q, norm: kernel.Norm(q.Sparse.Value), inexact: true,
		build: func(limits sparse.Limits) (factorization, error) { return newDoubled(q.Sparse, limits) },
	})
}

// Normal returns a solver for M = KᵀK, with norm a bound on ‖K‖². It also returns a
// function for the entries of M, which are computed once for the caller, the solver
// and its clones.
func Normal(k matrix.Map, norm float64) (s *Solver, gram func() matrix.Map) {
	gram = sync.OnceValue(k.Gram)
	normal := k.Normal()
	s = newSolver(system{n: k.Cols, fixed: normal, norm: norm, mayRaise: true})
	switch {
	case k.Isometry > 0:
		s.build = func(sparse.Limits) (factorization, error) { return &scalar{alpha: k.Isometry}, nil }
	case k.Dense != nil && k.Rows >= k.Cols:
		s.build = func(sparse.Limits) (factorization, error) { return &cholesky{sum: gram().Dense}, nil }
	case k.Dense != nil:
		outer := sync.OnceValue(k.OuterGram)
		s.inexact, s.build = true, func(sparse.Limits) (factorization, error) { return newWoodbury(k, outer().Dense), nil }
	case k.Sparse != nil:
		s.inexact, s.build = k.Rows > 0, func(limits sparse.Limits) (factorization, error) { return newAugmentedNormal(k, limits) }
	default:
		s.inexact, s.build = true, func(sparse.Limits) (factorization, error) { return newIterative(normal), nil }
	}
	return s, gram
}

// NewPenalized returns a solver for all three terms, of which Q and P are symmetric.
// A nil p is I.
func NewPenalized(q, k, p mat.Matrix) (*Penalized, error) {
	m, n := k.Dims()
	if rows, cols := q.Dims(); rows != n || cols != n {
		return nil, fmt.Errorf("the Hessian is %d × %d, want %d × %d", rows, cols, n, n)
	}
	// A dense K of few rows adds little to a sparse factor, but fills KᵀK.
	if n <= SmallDense || !isSparse(q) || p != nil && !isSparse(p) || !isSparse(k) && 2*m > n {
		return densePenalized(asDense(q), asDense(k), asDense(p)), nil
	}
	var terms [3]*sparse.Matrix
	for i, term := range [...]mat.Matrix{q, k, p} {
		if term == nil {
			continue
		}
		var err error
		if terms[i], err = sparse.FromMatrix(term); err != nil {
			return nil, err
		}
	}
	return sparsePenalized(terms[0], terms[1], terms[2])
}

func isSparse(m mat.Matrix) bool {
	_, visitsNonzeros := m.(mat.NonZeroDoer)
	_, isDiagonal := m.(mat.Diagonal)
	return visitsNonzeros || isDiagonal
}

func asDense(m mat.Matrix) *mat.Dense {
	if d, ok := m.(*mat.Dense); ok || m == nil {
		return d
	}
	return mat.DenseCopyOf(m)
}
