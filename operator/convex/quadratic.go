package convex

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// Quadratic returns f(x) = ½⟨x, Px⟩ + ⟨q, x⟩. P must be self-adjoint and
// positive semidefinite up to rounding; checking that takes one factorization,
// unless its diagonal dominates.
//
// Prox keeps a dense or sparse factorization, redone when γ changes. Conjugate
// keeps another, and takes eigenvalues below about 10⁻¹¹‖P‖ for zero.
func Quadratic[V any](p linear.Map[V, V], q V) (Function[V], error) {
	h, err := semidefiniteMatrix(p)
	if err := refuse("quadratic", err, vector(p.Domain, "the linear term", q)); err != nil {
		return Function[V]{}, err
	}
	size, err := linear.Norm(p)
	if err != nil {
		return Function[V]{}, refuse("quadratic", err)
	}
	s := p.Domain
	least, _ := h.gershgorin()
	product := make([]float64, h.rows)
	form := &quadraticForm{linear: coordinates(s, q), size: size, apply: h.mul}
	form.newSolver = func() solver { return symmetricSolver(h) }
	form.value = func(x []float64) float64 {
		h.mul(product, x)
		return kernel.Dot(x, product)/2 + kernel.Dot(x, form.linear)
	}
	f := functionOf(s, form)
	q, image := space.Clone(s, q), s.New()
	f.Gradient = func(dst, x V) {
		p.Apply(image, x)
		s.Combine(dst, 1, image, 1, q)
	}
	f.Convexity = min(max(least-slack(s)*size, 0), size)
	f.Quadratic = func() Coefficients { return Coefficients{Hessian: h.entries(), Linear: form.linear} }
	return f, nil
}

func semidefiniteMatrix[V any](p linear.Map[V, V]) (matrix, error) {
	if err := p.Check(); err != nil {
		return matrix{}, err
	}
	if err := space.CheckSame(p.Domain, p.Range); err != nil {
		return matrix{}, fmt.Errorf("the map is not square: %w", err)
	}
	h, err := materialize(p)
	if err != nil {
		return matrix{}, err
	}
	least, size := h.gershgorin()
	allowance, entries := slack(p.Domain)*size, h.entries()
	h.visit(func(i, j int, value float64) {
		if mirror := entries.At(j, i); err == nil && !within(math.Abs(value-mirror), allowance) {
			err = fmt.Errorf("the map is not self-adjoint: entry (%d, %d) is %v but (%d, %d) is %v", i, j, value, j, i, mirror)
		}
	})
	if err == nil && least < 0 && symmetricSolver(h).factor(allowance) != nil {
		err = errors.New("the map is not positive semidefinite")
	}
	return h, err
}

// LeastSquares returns f(x) = ½‖Ax − b‖². Setting a.Bound spares it an
// estimate of ‖A‖.
//
// The first Prox factors the smaller of AᵀA and AAᵀ for a dense A, or a sparse
// augmented matrix, and later ones do so again only when γ changes. Conjugate
// keeps a factorization of its own, and takes singular values below about
// 3·10⁻⁶‖A‖ for zero. A map with no Matrix and over 2²⁴ entries is never
// stored: Prox runs conjugate gradients, and there is no Conjugate.
func LeastSquares[V, W any](a linear.Map[V, W], b W) (Function[V], error) {
	if err := refuse("least squares", a.Check(), vector(a.Range, "the target", b)); err != nil {
		return Function[V]{}, err
	}
	norm, err := linear.Norm(a)
	if err := refuse("least squares", err, finite("the map's squared norm", norm*norm)); err != nil {
		return Function[V]{}, err
	}
	b = space.Clone(a.Range, b)
	f, err := leastSquaresProx(a, b, norm*norm)
	if err != nil {
		return Function[V]{}, refuse("least squares", err)
	}
	residual, r := a.Range.New(), newRuler(a.Range)
	f.Value = func(x V) float64 {
		a.Apply(residual, x)
		return halfSquare(1, r.distance(residual, 1, b))
	}
	f.Gradient = func(dst, x V) {
		a.Apply(residual, x)
		a.Range.Combine(residual, 1, residual, -1, b)
		a.Adjoint(dst, residual)
	}
	f.Convexity = min(a.Gram, f.Lipschitz)
	return f, nil
}

func leastSquaresProx[V, W any](a linear.Map[V, W], b W, size float64) (Function[V], error) {
	m, err := matrixOf(a)
	if err != nil {
		return Function[V]{}, err
	}
	form, gram := leastSquaresForm(m, coordinates(a.Range, b), size)
	f := functionOf(a.Domain, form)
	if m.dense == nil && m.sparse == nil && m.isometry == 0 {
		f.Conjugate = nil
	}
	f.Quadratic = func() Coefficients { return Coefficients{Hessian: gram(), Linear: form.linear} }
	return f, nil
}

// leastSquaresForm returns ½‖Ax − b‖², and its Hessian on demand.
func leastSquaresForm(a matrix, b []float64, size float64) (*quadraticForm, func() mat.Matrix) {
	gram := sync.OnceValue(a.gram)
	residual, q := make([]float64, a.rows), make([]float64, a.cols)
	a.mulTrans(q, b)
	kernel.Combine(q, -1, q, 0, q)
	return &quadraticForm{
		linear: q, target: b, size: size, apply: a.normal(), newSolver: gramSolvers(a, gram),
		value: func(x []float64) float64 {
			a.mul(residual, x)
			kernel.Combine(residual, 1, residual, -1, b)
			return halfSquare(1, euclidean(residual))
		},
	}, gram
}

// A quadraticForm is ½xᵀHx + qᵀx + constant, in coordinates.
type quadraticForm struct {
	value     func(x []float64) float64
	apply     func(dst, x []float64) // the product with H
	size      float64                // a bound on ‖H‖
	linear    []float64              // q
	target    []float64              // b, for least squares
	newSolver func() solver
}

func (q *quadraticForm) newSystem() *system {
	return newSystem(len(q.linear), q.size, q.apply, q.newSolver)
}

// prox replaces x by its prox.
func (q *quadraticForm) prox(s *system, gamma float64, x []float64) {
	if s.prepare(1 / gamma) {
		s.minimize(x, q.linear, q.target)
	} else {
		fillNaN(x)
	}
}

// conjugate returns the conjugate, whose domain is widened by the tolerance.
func (q *quadraticForm) conjugate(tolerance float64) func(v []float64) float64 {
	n := len(q.linear)
	s, x, d := q.newSystem(), make([]float64, n), make([]float64, n)
	arithmetic := slack(space.Real[float64](n))
	return func(v []float64) float64 {
		kernel.Combine(d, 1, v, -1, q.linear)
		outside := s.pseudoSolve(x, d)
		if !within(outside, tolerance*(euclidean(v)+euclidean(q.linear))+arithmetic*q.size*euclidean(x)) {
			return math.Inf(1)
		}
		// At the maximizer this is of second order in the error of x.
		return kernel.Dot(v, x) - q.value(x)
	}
}

func functionOf[V any](s space.Space[V], q *quadraticForm) Function[V] {
	buffer, resolvent, conjugate := make([]float64, s.Dim()), q.newSystem(), q.conjugate(slack(s))
	read := func(x V) []float64 {
		s.Coordinates(buffer, x)
		return buffer
	}
	return Function[V]{
		Space: s,
		Value: func(x V) float64 { return q.value(read(x)) },
		Prox: func(dst V, gamma float64, x V) {
			q.prox(resolvent, gamma, read(x))
			s.SetCoordinates(dst, buffer)
		},
		Conjugate: func(v V) float64 { return conjugate(read(v)) },
		Lipschitz: q.size,
	}
}

func coordinates[V any](s space.Space[V], x V) []float64 {
	c := make([]float64, s.Dim())
	s.Coordinates(c, x)
	return c
}
