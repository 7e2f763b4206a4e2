package convex

import (
	"errors"
	"fmt"
	"math"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/semidefinite"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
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
	h, least, err := semidefiniteMatrix(p)
	if err := refuse("quadratic", err, vector(p.Domain, "the linear term", q)); err != nil {
		return Function[V]{}, err
	}
	size, err := linear.Norm(p)
	if err != nil {
		return Function[V]{}, refuse("quadratic", err)
	}
	s := p.Domain
	form := newQuadraticForm(h, coordinates.Of(s, q), size)
	if judged, ok := p.Matrix.(shifted.Semidefinite); ok {
		form.solver.Limits = judged.Limits
	}
	f := functionOf(s, form)
	q, image := space.Clone(s, q), s.New()
	f.Gradient = func(dst, x V) {
		p.Apply(image, x)
		s.Combine(dst, 1, image, 1, q)
	}
	f.Hessian = derivative.Constant(p)
	f.Convexity = min(max(least-slack(s)*size, 0), size)
	f.Quadratic = func() Coefficients { return Coefficients{Hessian: h.Entries(), Linear: form.linear} }
	return f, nil
}

// semidefiniteMatrix returns the entries of p, and a lower bound on its eigenvalues.
func semidefiniteMatrix[V any](p linear.Map[V, V]) (h matrix.Map, least float64, err error) {
	if err = p.Check(); err != nil {
		return h, 0, err
	}
	if err = space.CheckSame(p.Domain, p.Range); err != nil {
		return h, 0, fmt.Errorf("the map is not square: %w", err)
	}
	if judged, ok := p.Matrix.(shifted.Semidefinite); ok {
		h = matrix.FromSparse(judged.Matrix)
		least, _ = h.Gershgorin()
		return h, least, nil
	}
	if h, err = materialize(p); err != nil {
		return h, 0, err
	}
	least, err = checkSemidefinite(h, slack(p.Domain))
	return h, least, err
}

func checkSemidefinite(h matrix.Map, slack float64) (least float64, err error) {
	test := semidefinite.New(h)
	allowance, entries := slack*test.Norm, h.Entries()
	h.Visit(func(i, j int, value float64) {
		if mirror := entries.At(j, i); err == nil && !within(math.Abs(value-mirror), allowance) {
			err = fmt.Errorf("the map is not self-adjoint: entry (%d, %d) is %v but (%d, %d) is %v", i, j, value, j, i, mirror)
		}
	})
	if err != nil {
		return 0, err
	}
	passes, err := test.Within(allowance)
	if err == nil && !passes {
		err = errors.New("the map is not positive semidefinite")
	}
	return test.Least, err
}

// LeastSquares returns f(x) = ½‖Ax − b‖². Setting a.Bound spares it an
// estimate of ‖A‖.
//
// Prox uses the map's GramSolve, if it has one. Otherwise the first Prox factors
// the smaller of AᵀA and AAᵀ for a dense A, or a sparse augmented matrix, and
// later ones do so again only when γ changes. Conjugate keeps a factorization of
// its own, and takes singular values below about 3·10⁻⁶‖A‖ for zero. A map with no
// Matrix and over 2²⁴ entries is never stored: Prox may then run conjugate
// gradients, and there is no Conjugate.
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
		return halfSquare(1, distance(r, residual, 1, b))
	}
	f.Gradient = func(dst, x V) {
		a.Apply(residual, x)
		a.Range.Combine(residual, 1, residual, -1, b)
		a.Adjoint(dst, residual)
	}
	if a.GramSolve != nil && a.Gram == 0 {
		f.Prox = proxByGramSolve(a, b, f.Lipschitz)
	}
	f.Hessian = derivative.Compose(multipleOfIdentity(a.Range, 1), a)
	f.Convexity = min(a.Gram, f.Lipschitz)
	return f, nil
}

// proxByGramSolve raises a shift that is lost in the rounding of A*A, as a factorization does.
//
//go:noinline
func proxByGramSolve[V, W any](a linear.Map[V, W], b W, size float64) func(dst V, gamma float64, x V) {
	s, pulled := a.Domain, a.Domain.New()
	a.Adjoint(pulled, b)
	return func(dst V, gamma float64, x V) {
		shift := max(1/gamma, slack(s)*size)
		s.Combine(dst, shift, x, 1, pulled)
		a.GramSolve(dst, shift, dst)
	}
}

func leastSquaresProx[V, W any](a linear.Map[V, W], b W, size float64) (Function[V], error) {
	m, err := matrixOf(a)
	if err != nil {
		return Function[V]{}, err
	}
	form, gram := leastSquaresForm(m, coordinates.Of(a.Range, b), size)
	f := functionOf(a.Domain, form)
	if !m.HasEntries() && m.Isometry == 0 {
		f.Conjugate = nil
	}
	f.Quadratic = func() Coefficients { return Coefficients{Hessian: gram().Entries(), Linear: form.linear} }
	return f, nil
}

//go:noinline
func functionOf[V any](s space.Space[V], q *quadraticForm) Function[V] {
	buffer, conjugate := make([]float64, s.Dim()), q.conjugate(slack(s))
	read := func(x V) []float64 {
		s.Coordinates(buffer, x)
		return buffer
	}
	return Function[V]{
		Space: s,
		Value: func(x V) float64 { return q.value(read(x)) },
		Prox: func(dst V, gamma float64, x V) {
			q.prox(gamma, read(x))
			s.SetCoordinates(dst, buffer)
		},
		Conjugate: func(v V) float64 { return conjugate(read(v)) },
		Lipschitz: q.size,
	}
}
