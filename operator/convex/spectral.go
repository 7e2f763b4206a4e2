package convex

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// SemidefiniteCone returns the positive semidefinite n × n matrices.
func SemidefiniteCone(n int) (Set[*mat.SymDense], error) {
	if err := refuse("semidefinite cone", atLeast("order", n, 1)); err != nil {
		return Set[*mat.SymDense]{}, err
	}
	return eigenvalues(n).set(box(make([]float64, n), filled[float64](n, math.Inf(1)))), nil
}

// Spectraplex returns the positive semidefinite n × n matrices with the given trace.
func Spectraplex(n int, trace float64) (Set[*mat.SymDense], error) {
	if err := refuse("spectraplex", atLeast("order", n, 1), nonNegative("trace", trace)); err != nil {
		return Set[*mat.SymDense]{}, err
	}
	return eigenvalues(n).set(simplex[float64](n, trace)), nil
}

// NegativeLogDeterminant returns f(X) = −log det X on the symmetric n × n
// matrices, which is +Inf unless X is positive definite.
func NegativeLogDeterminant(n int) (Function[*mat.SymDense], error) {
	if err := refuse("negative log-determinant", atLeast("order", n, 1)); err != nil {
		return Function[*mat.SymDense]{}, err
	}
	s, barrier := eigenvalues(n), logBarrier[float64](n)
	prox, conjugate := barrier.Prox, barrier.Conjugate
	barrier.Prox = func(dst []float64, gamma float64, x []float64) {
		prox(dst, gamma, x)
		// A smaller eigenvalue could round to zero when the matrix is rebuilt.
		clampAll(dst, dst, float64(8+2*n)*roundoff64*kernel.Max(dst), math.Inf(1))
	}
	barrier.Conjugate = func(v []float64) float64 {
		size := kernel.MaxAbs(v)
		if within(kernel.Max(v), 2*slack(s.space)*size) {
			clampAll(v, v, math.Inf(-1), -roundoff64*size) // a smaller eigenvalue has no certain sign
		}
		return conjugate(v)
	}
	return s.function(barrier), nil
}

// NuclearNorm returns weight times the sum of the singular values of a rows × cols matrix.
func NuclearNorm(rows, cols int, weight float64) (Function[*mat.Dense], error) {
	if err := refuse("nuclear norm", shape(rows, cols), nonNegative("weight", weight)); err != nil {
		return Function[*mat.Dense]{}, err
	}
	s := singularValues(rows, cols)
	return s.function(s.tolerant(norm1[float64](len(s.values), weight))), nil
}

// NuclearBall returns the rows × cols matrices whose singular values sum to at most radius.
func NuclearBall(rows, cols int, radius float64) (Set[*mat.Dense], error) {
	return singularBall("nuclear-norm ball", rows, cols, radius, ball1[float64])
}

// SpectralBall returns the rows × cols matrices with no singular value above radius.
func SpectralBall(rows, cols int, radius float64) (Set[*mat.Dense], error) {
	return singularBall("spectral-norm ball", rows, cols, radius, ballInf[float64])
}

func singularBall(name string, rows, cols int, radius float64, ball func(int, float64) Set[[]float64]) (Set[*mat.Dense], error) {
	if err := refuse(name, shape(rows, cols), nonNegative("radius", radius)); err != nil {
		return Set[*mat.Dense]{}, err
	}
	return singularValues(rows, cols).set(ball(min(rows, cols), radius)), nil
}

func shape(rows, cols int) error {
	return first(atLeast("the number of rows", rows, 1), atLeast("the number of columns", cols, 1))
}

// function returns X ↦ f(values of X), for an f that ignores their order and,
// if they are singular values, their signs. Prox and conjugate lift the same way.
func (s *spectrum[V]) function(f Function[[]float64]) Function[V] {
	r, moved := newRuler(s.space), make([]float64, len(s.values))
	lift := func(value func([]float64) float64) func(V) float64 {
		return func(x V) float64 {
			s.decompose(r, x, false)
			return value(s.values)
		}
	}
	return Function[V]{
		Space:     s.space,
		Value:     lift(f.Value),
		Conjugate: lift(f.Conjugate),
		Prox: func(dst V, gamma float64, x V) {
			if !s.decompose(r, x, true) {
				r.scale(dst, math.NaN(), x)
				return
			}
			if f.Prox(moved, gamma, s.values); slices.Equal(moved, s.values) {
				s.space.Copy(dst, x)
			} else {
				s.rebuild(dst, moved)
			}
		},
		TightGap: f.TightGap,
	}
}

// tolerant widens the domains of f and f* from the rounding of a vector to that
// of a decomposition.
func (s *spectrum[V]) tolerant(f Function[[]float64]) Function[[]float64] {
	ratio := 2 * slack(s.space) / slack(f.Space)
	widen := func(g Function[[]float64]) func([]float64) float64 {
		value := widened(g)
		return func(x []float64) float64 { return value(x, ratio*kernel.Norm(x)) }
	}
	f.Value, f.Conjugate = widen(f), widen(conjugate(f))
	return f
}

// set returns the matrices whose values lie in c.
func (s *spectrum[V]) set(c Set[[]float64]) Set[V] {
	return setOf(s.function(s.tolerant(Indicator(c))))
}
