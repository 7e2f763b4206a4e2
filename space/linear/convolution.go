package linear

import (
	"errors"
	"fmt"
	"math"

	"golang.org/x/exp/constraints"
	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric"
	"github.com/nehpe/nehpe/internal/numeric/circulant"
	"github.com/nehpe/nehpe/internal/numeric/coordinates"
	"github.com/nehpe/nehpe/space"
)

// Convolution returns the periodic convolution on Rⁿ with a kernel whose centre is at
// c = len(kernel)/2: (Kx)ᵢ = Σⱼ kernelⱼ·x[(i + c − j) mod n]. It is the [Convolution2D] of one row.
func Convolution[F constraints.Float](n int, kernel []F) (Map[[]F, []F], error) {
	if len(kernel) == 0 {
		return Map[[]F, []F]{}, errNoKernel
	}
	return Convolution2D[F](1, n, mat.NewDense(1, len(kernel), coordinates.Of(space.Real[F](len(kernel)), kernel)))
}

// Convolution2D returns the periodic convolution of an image of rows × cols pixels, stored
// row by row. The kernel is copied, and must fit in the image. Its centre is at half its
// sizes, rounded down: a lone pixel of 1 becomes the kernel, with the centre on that pixel.
//
// The map computes in float64, directly for a small kernel and by Fourier transforms for
// a large one. It has a GramSolve, its Bound is its norm rounded up, and it has a sparse
// Matrix unless that would have over 2²¹ nonzeros.
//
//go:noinline
func Convolution2D[F constraints.Float](rows, cols int, kernel mat.Matrix) (Map[[]F, []F], error) {
	c, err := newConvolution(rows, cols, kernel)
	if err != nil {
		return Map[[]F, []F]{}, err
	}
	s, wide, gram := space.Real[F](rows*cols), newWidener[F](rows*cols), orUnknown(c.Isometry())
	return Map[[]F, []F]{
		Domain: s, Range: s,
		Apply: func(dst, x []F) {
			c.Mul(wide.view(dst), wide.load(x))
			wide.store(dst)
		},
		Adjoint: func(dst, y []F) {
			c.MulTrans(wide.view(dst), wide.load(y))
			wide.store(dst)
		},
		GramSolve: func(dst []F, shift float64, x []F) {
			c.GramSolve(wide.view(dst), shift, wide.load(x))
			wide.store(dst)
		},
		Bound: orUnknown(c.Bound()), Gram: gram, CoGram: gram, IsZero: c.Nonzeros() == 0,
		Matrix: convolutionMatrix(c, rows*cols),
	}, nil
}

var errNoKernel = errors.New("linear: convolution: the kernel is empty")

func newConvolution(rows, cols int, kernel mat.Matrix) (*circulant.Convolution, error) {
	if rows < 1 || cols < 1 || rows > math.MaxInt32/2/cols {
		return nil, fmt.Errorf("linear: convolution: the size %d × %d is empty or has 2³⁰ pixels or more", rows, cols)
	}
	if isNil(kernel) {
		return nil, errNoKernel
	}
	height, width := kernel.Dims()
	switch {
	case height < 1 || width < 1:
		return nil, errNoKernel
	case height > rows || width > cols:
		return nil, fmt.Errorf("linear: convolution: a kernel of %d × %d does not fit in %d × %d", height, width, rows, cols)
	}
	for i := range height {
		for j := range width {
			if weight := kernel.At(i, j); !numeric.Finite(weight) {
				return nil, fmt.Errorf("linear: convolution: entry (%d, %d) of the kernel is %v", i, j, weight)
			}
		}
	}
	c := circulant.New(rows, cols, kernel)
	if !numeric.Finite(c.Bound()) {
		return nil, errors.New("linear: convolution: the kernel is so large that its sum overflows")
	}
	return c, nil
}

func convolutionMatrix(c *circulant.Convolution, pixels int) mat.Matrix {
	const mostNonzeros = 1 << 21
	if c.Nonzeros() > mostNonzeros/pixels {
		return nil
	}
	return sparseOrNil(pixels, pixels, c.Entries())
}
