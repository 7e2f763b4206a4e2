package dense

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// ErrNotPositiveDefinite is wrapped by the error of a failed factorization.
var ErrNotPositiveDefinite = errors.New("dense: matrix is not positive definite")

// A Cholesky is a factorization UᵀU whose storage is reused. The zero value is
// ready for Factor, after which it must not be copied. Goroutines may share it
// for Solve, but not while one calls Factor.
type Cholesky struct {
	u       blas64.General // what lies below the diagonal is scratch
	inverse []float64      // of the diagonal of U
	valid   bool

	rest               blas64.General // the corner of u that is still to be factored
	panels             panels         // the first band of rest
	bandBody, restBody func(int)
}

// Factor factors A + shift·I, reading only the upper triangle of A. It fails if
// a pivot is not positive and finite. It allocates only for a matrix larger than
// any before, or to report an error.
func (c *Cholesky) Factor(a blas64.General, shift float64) error {
	return c.FactorWithRidge(a, shift, nil)
}

// FactorWithRidge is Factor for A + shift·I + diag(ridge). ridge may be nil.
func (c *Cholesky) FactorWithRidge(a blas64.General, shift float64, ridge []float64) error {
	c.load(a, shift)
	for i, d := range ridge {
		row(c.u, i)[i] += d
	}
	n := a.Rows
	for top := 0; top < n; top += side {
		c.rest = block(c.u, top, n, top, n)
		c.panels.resize(min(side, n-top), n-top)
		if failed := c.eliminate(0); failed >= 0 {
			return fmt.Errorf("%w: pivot %d is %g", ErrNotPositiveDefinite, top+failed, row(c.rest, failed)[failed])
		}
		across := ceilDiv(n-top, side) - 1
		parallel.For(across, c.bandBody)
		parallel.For(squares(across), c.restBody)
	}
	c.valid = true
	return nil
}

func (c *Cholesky) load(a blas64.General, shift float64) {
	n := a.Rows
	checkShape(a, n, n)
	if c.bandBody == nil {
		c.bandBody = func(chunk int) { c.eliminate((chunk + 1) * side) }
		c.restBody = func(square int) { c.panels.updateSquare(c.rest, -1, 1, square) }
	}
	// An odd number of cache lines spreads a column over all sets of the cache.
	stride := (ceilDiv(n, line) | 1) * line
	c.u = blas64.General{Rows: n, Cols: n, Stride: stride, Data: aligned(c.u.Data, n*stride)}
	c.inverse, c.valid = aligned(c.inverse, n), false
	for i := range n {
		ui := row(c.u, i)
		clear(ui[i-i%side : i])
		copy(ui[i:], row(a, i)[i:])
		ui[i] += shift
	}
}

// eliminate turns the square of the first band that starts at column left into
// its part of U, and packs it. The square on the diagonal must come first; it
// alone can fail, and returns the row of a bad pivot in place of −1.
func (c *Cholesky) eliminate(left int) (failed int) {
	p, rest := &c.panels, c.rest
	right := min(left+side, rest.Cols)
	inverse := c.inverse[c.u.Rows-rest.Rows:]
	for top := 0; top < p.depth; top += p.height {
		bottom := min(top+p.height, p.depth)
		if top > 0 {
			p.update(rest, -1, top, top, bottom, left, right)
		}
		for i := top; i < bottom; i++ {
			var column [kernel.AVX512]float64
			for k := top; k < i; k++ {
				column[k-top] = rest.Data[k*rest.Stride+i]
			}
			from := max(left, i)
			ui := row(rest, i)[from:right]
			addRows(ui, -1, block(rest, top, i, from, right), column[:])
			if left == 0 {
				if !(ui[0] > 0 && ui[0] <= math.MaxFloat64) {
					return i
				}
				inverse[i] = 1 / math.Sqrt(ui[0])
			}
			kernel.Combine(ui, inverse[i], ui, 0, ui)
		}
		p.pack(block(rest, top, bottom, left, right), top, left)
	}
	return -1
}
