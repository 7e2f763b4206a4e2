// Package circulant holds periodic convolutions of row-major images: their products,
// their norm and their shifted normal equations. A signal is an image of one row.
package circulant

import (
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
)

// mostDirectTaps is about where a pass for each tap costs as much as two transforms.
func mostDirectTaps(rows, cols int) int {
	if isBinary(rows) && isBinary(cols) {
		return 128
	}
	return 512
}

// A tap adds weight times the image, moved down and to the right.
type tap struct {
	down, right int
	weight      float64
}

// A Convolution is a periodic convolution K. Its methods allocate nothing and do not read
// dst, which may be their argument. Only one goroutine may use it at a time.
type Convolution struct {
	rows, cols int
	taps       []tap
	direct     *stencil // nil if transforms are quicker
	transform  *plane
	spectrum   []complex128 // the eigenvalues, as the transform orders them
	bound      float64
}

// New returns the convolution with finite weights, whose centre is at half their sizes,
// rounded down. They must fit in the image.
func New(rows, cols int, weights mat.Matrix) *Convolution {
	if cols == 1 { // one long row is stored alike, and is quicker
		rows, cols, weights = 1, rows, weights.T()
	}
	c := &Convolution{rows: rows, cols: cols, transform: newPlane(rows, cols)}
	height, width := weights.Dims()
	response := make([]float64, rows*cols)
	for i := range height {
		for j := range width {
			if t := (tap{i - height/2, j - width/2, weights.At(i, j)}); t.weight != 0 {
				c.taps, response[c.pixel(t.down, t.right)] = append(c.taps, t), t.weight
			}
		}
	}
	if len(c.taps) <= mostDirectTaps(rows, cols) {
		c.direct = newStencil(rows, cols, c.taps)
	}
	c.spectrum = append(c.spectrum, c.transform.forward(response)...)
	for _, eigenvalue := range c.spectrum {
		c.bound = max(c.bound, cmplx.Abs(eigenvalue))
	}
	// An eigenvalue has some roundings of the weights' sum from each of the transform's passes.
	c.bound += 0x1p-44 * kernel.SumAbs(response)
	return c
}

// pixel returns the index of (i, j), which is less than a period outside the image.
func (c *Convolution) pixel(i, j int) int { return (i+c.rows)%c.rows*c.cols + (j+c.cols)%c.cols }

// Bound returns ‖K‖, rounded up.
func (c *Convolution) Bound() float64 { return c.bound }

// Isometry returns the α with KᵀK = KKᵀ = αI if there is only one tap, and otherwise 0.
func (c *Convolution) Isometry() float64 {
	if len(c.taps) != 1 {
		return 0
	}
	return c.taps[0].weight * c.taps[0].weight
}

// Nonzeros returns the number of nonzeros in each row of K.
func (c *Convolution) Nonzeros() int { return len(c.taps) }

// Entries returns the nonzeros of K.
func (c *Convolution) Entries() []sparse.Entry {
	entries := make([]sparse.Entry, 0, c.rows*c.cols*len(c.taps))
	for i := range c.rows {
		for j := range c.cols {
			for _, t := range c.taps {
				entries = append(entries, sparse.Entry{Row: i*c.cols + j, Col: c.pixel(i-t.down, j-t.right), Value: t.weight})
			}
		}
	}
	return entries
}

// Mul sets dst = Kx.
func (c *Convolution) Mul(dst, x []float64) {
	if c.direct != nil {
		c.direct.apply(dst, x, 1)
		return
	}
	coefficients := c.transform.forward(x)
	for i, eigenvalue := range c.spectrum {
		coefficients[i] *= eigenvalue
	}
	c.transform.backward(dst)
}

// MulTrans sets dst = Kᵀy.
func (c *Convolution) MulTrans(dst, y []float64) {
	if c.direct != nil {
		c.direct.apply(dst, y, -1)
		return
	}
	coefficients := c.transform.forward(y)
	for i, eigenvalue := range c.spectrum {
		coefficients[i] *= cmplx.Conj(eigenvalue)
	}
	c.transform.backward(dst)
}

// GramSolve sets dst = (shift·I + KᵀK)⁻¹x.
func (c *Convolution) GramSolve(dst []float64, shift float64, x []float64) {
	coefficients := c.transform.forward(x)
	for i, eigenvalue := range c.spectrum {
		divisor := shift + real(eigenvalue)*real(eigenvalue) + imag(eigenvalue)*imag(eigenvalue)
		coefficients[i] = complex(real(coefficients[i])/divisor, imag(coefficients[i])/divisor)
	}
	c.transform.backward(dst)
}
