package convex

import (
	"math"
	"sync"

	"github.com/nehpe/nehpe/internal/derivative"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/shifted"
	"github.com/nehpe/nehpe/space"
	"github.com/nehpe/nehpe/space/linear"
)

// withHessian marks f as quadratic, and gives it a Hessian if it has none. The coefficients
// are found on first use, the linear ones as ∇f(0); an f with no gradient is left as it is.
//
//go:noinline
func withHessian[V any](f Function[V], hessian func() matrix.Map) Function[V] {
	if s, gradient := f.Space, f.Gradient; gradient != nil {
		f.Quadratic = lazyCoefficients(hessian, func() []float64 {
			slope := s.New()
			gradient(slope, slope)
			return coordinates.Of(s, slope)
		})
		f.Hessian = hessianOf(&f)
	}
	return f
}

// hessianOf returns the Hessian of f, which for a quadratic follows from its coefficients, or nil.
func hessianOf[V any](f *Function[V]) derivative.Func[V] {
	switch {
	case f.Gradient == nil:
		return nil
	case f.Hessian != nil || f.Quadratic == nil:
		return f.Hessian
	}
	return derivative.Constant(derivative.SelfAdjoint(f.Space, coordinates.Lift(f.Space, quadraticOf(f).product())))
}

// multipleOfIdentity returns the Hessian of ½·weight·‖x‖².
//
//go:noinline
func multipleOfIdentity[V any](s space.Space[V], weight float64) derivative.Func[V] {
	return func(V) linear.Map[V, V] {
		h, _ := linear.Scale(weight, linear.Identity(s)) // the weight is finite
		return h
	}
}

//go:noinline
func lazyCoefficients(hessian func() matrix.Map, linear func() []float64) func() Coefficients {
	return sync.OnceValue(func() Coefficients { return Coefficients{Linear: linear(), Hessian: hessian().Entries()} })
}

// withHessianFrom marks g as quadratic if f is, with a Hessian derived from f's.
func withHessianFrom[V, W any](g Function[V], f Function[W], derive func(h matrix.Map) matrix.Map) Function[V] {
	if f.Quadratic == nil {
		return g
	}
	return withHessian(g, quadraticOf(&f).derived(derive))
}

// A quadratic is the Quadratic field of a function, with the dimension of its space.
type quadratic struct {
	coefficients func() Coefficients
	dim          int
}

func quadraticOf[V any](f *Function[V]) quadratic { return quadratic{f.Quadratic, f.Space.Dim()} }

// hessian returns the Hessian, or NaN for one that is malformed.
func (q quadratic) hessian() matrix.Map {
	if h, err := matrix.From(q.coefficients().Hessian); err == nil && h.Rows == q.dim && h.Cols == q.dim {
		return h
	}
	return matrix.Scalar(q.dim, math.NaN())
}

// product returns a function that replaces x by Hx.
//
//go:noinline
func (q quadratic) product() func(x []float64) {
	var h matrix.Map
	var image []float64
	return func(x []float64) {
		if image == nil {
			h, image = q.hessian(), make([]float64, q.dim)
		}
		h.Mul(image, x)
		copy(x, image)
	}
}

//go:noinline
func (q quadratic) derived(derive func(h matrix.Map) matrix.Map) func() matrix.Map {
	return func() matrix.Map { return derive(q.hessian()) }
}

func sameHessian(h matrix.Map) matrix.Map { return h }

//go:noinline
func scalarHessian(n int, alpha float64) func() matrix.Map {
	return func() matrix.Map { return matrix.Scalar(n, alpha) }
}

// blockHessian returns the Hessian of a separable sum.
//
//go:noinline
func blockHessian(parts ...quadratic) func() matrix.Map {
	return func() matrix.Map {
		blocks := make([]matrix.Map, len(parts))
		for i, part := range parts {
			blocks[i] = part.hessian()
		}
		return matrix.BlockDiagonal(blocks...)
	}
}

// composedHessian returns KᵀHK.
func composedHessian(h, k matrix.Map) matrix.Map {
	inner, outer := make([]float64, h.Rows), make([]float64, h.Rows)
	return matrix.SelfAdjoint(k.Cols, func(dst, x []float64) {
		k.Mul(inner, x)
		h.Mul(outer, inner)
		k.MulTrans(dst, outer)
	}).SymmetricPart()
}

// inverseHessian returns H⁻¹.
func inverseHessian(h matrix.Map) matrix.Map {
	return rationalHessian(h, 0, func(dst, x []float64) { copy(dst, x) })
}

// envelopeHessian returns (I + λH)⁻¹H.
func envelopeHessian(h matrix.Map, lambda float64) matrix.Map {
	return rationalHessian(h, 1/lambda, func(dst, x []float64) {
		h.Mul(dst, x)
		kernel.Combine(dst, 1/lambda, dst, 0, dst)
	})
}

// rationalHessian returns (H + shift·I)⁻¹N, for an N that commutes with H.
func rationalHessian(h matrix.Map, shift float64, numerator func(dst, x []float64)) matrix.Map {
	solver := shifted.Symmetric(h, 0)
	apply := func(dst, x []float64) {
		numerator(dst, x)
		solver.Solve(dst, shift)
	}
	diagonal := true
	h.Visit(func(i, j int, _ float64) { diagonal = diagonal && i == j })
	if !diagonal {
		return matrix.SelfAdjoint(h.Rows, apply).SymmetricPart()
	}
	result := matrix.Scalar(h.Rows, 0)
	apply(result.Sparse.Value, filled[float64](h.Rows, 1))
	return result
}
