package matrix

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

const (
	// NormMargin is the greatest ratio of the two bounds of [Map.Norm], but for rounding.
	NormMargin = 1.02
	// exactDim is the order up to which the whole of AᵀA costs no more than Lanczos' method.
	exactDim = 64
)

var errNotFinite = errors.New("the map gives NaN or infinite values")

// Norm returns bounds on ‖A‖, from products that have the given unit roundoff. The
// upper one allows for their rounding, and the lower one does not. Unless A has
// at most 64 rows or columns, the upper one fails with a chance of 10⁻⁹.
func (a Map) Norm(roundoff float64) (lower, upper float64, err error) {
	if a.Rows < a.Cols {
		a = a.Transpose()
	}
	start, image := numeric.Probe(a.Cols), make([]float64, a.Rows)
	a.Mul(image, start)
	scale := kernel.MaxAbs(image)
	if !numeric.Finite(scale) {
		return 0, 0, errNotFinite
	}
	if scale == 0 {
		return 0, 0, nil
	}
	// Divided by the square of this, AᵀA neither overflows nor underflows.
	scale = max(scale, 0x1p-1000)
	normal := SelfAdjoint(a.Cols, func(dst, x []float64) {
		a.Mul(image, x)
		kernel.Combine(image, 1/scale, image, 0, image)
		a.MulTrans(dst, image)
		kernel.Combine(dst, 1/scale, dst, 0, dst)
	})
	if a.Cols <= exactDim {
		lower, err = largestEigenvalue(normal.ToDense())
		upper = lower
	} else {
		lower, upper, err = lanczos(normal, start)
	}
	if err != nil {
		return 0, 0, err
	}
	if !(upper > 0) {
		return 0, 0, errors.New("K*K is not positive, so Adjoint is not the adjoint of Apply")
	}
	rounding := 8 * roundoff * (8 + math.Sqrt(float64(a.Rows)))
	if upper = scale * math.Sqrt(upper) * (1 + rounding); !numeric.Finite(upper) {
		return 0, 0, errNotFinite
	}
	return scale * math.Sqrt(lower), upper, nil
}

func largestEigenvalue(symmetric *mat.Dense) (float64, error) {
	s := symmetric.RawMatrix()
	if !numeric.Finite(kernel.Dot(s.Data, s.Data)) {
		return 0, errNotFinite
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(s.Rows, s.Data), false) {
		return 0, errors.New("the eigenvalues of K*K did not converge")
	}
	return eigen.Values(nil)[s.Rows-1], nil
}

// RoughNorm estimates ‖A‖ from below by the power method, with the given number of
// products by A and Aᵀ in turn. It starts from x, overwrites x and the scratch
// vector y, and allocates nothing. It is not finite if a product is not.
func (a Map) RoughNorm(products int, x, y []float64) (norm float64) {
	length := kernel.Norm(x)
	for i := 0; i < products && numeric.Finite(length+1/length); i++ {
		kernel.Combine(x, 1/length, x, 0, x)
		if i%2 == 0 {
			a.Mul(y, x)
		} else {
			a.MulTrans(y, x)
		}
		x, y, length = y, x, kernel.Norm(y)
		norm = max(norm, length)
	}
	return norm
}
