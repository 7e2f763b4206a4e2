package sdp

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
)

// dependent is the share of its length below which a column adds nothing to those before it.
const dependent = 1e-14

// An orthogonal is A = QR, by Gram–Schmidt. The free multipliers of a program are often
// dependent, so it leaves such columns out, which LAPACK's unpivoted QR does not.
type orthogonal struct {
	q, r [][]float64 // by columns; a column that is left out has 0 on R's diagonal
	u    []float64
}

func newOrthogonal(columns int) *orthogonal {
	o := &orthogonal{u: make([]float64, columns)}
	for j := range columns {
		o.r = append(o.r, make([]float64, j+1))
	}
	return o
}

// factor overwrites the columns of A with those of Q.
func (o *orthogonal) factor(columns [][]float64) {
	o.q = columns
	for j, column := range columns {
		r := o.r[j]
		clear(r)
		whole := math.Sqrt(kernel.Dot(column, column))
		length := whole
		for range 2 {
			before := length
			for i, q := range columns[:j] {
				if share := kernel.Dot(q, column); share != 0 {
					r[i] += share
					kernel.Combine(column, 1, column, -share, q)
				}
			}
			if length = math.Sqrt(kernel.Dot(column, column)); length > before/8 { // little has cancelled
				break
			}
		}
		if !(length > dependent*whole) {
			clear(column)
			continue
		}
		r[j] = length
		kernel.Combine(column, 1/length, column, 0, column)
	}
}

// solve sets x to the solution of AᵀAx = Aᵀb − c, and image to Ax.
func (o *orthogonal) solve(x, image, b, c []float64) {
	for j, r := range o.r {
		if o.u[j] = 0; r[j] != 0 {
			o.u[j] = (c[j] - kernel.Dot(r[:j], o.u[:j])) / r[j]
		}
	}
	clear(image)
	for j, q := range o.q {
		x[j] = kernel.Dot(q, b) - o.u[j]
		kernel.Combine(image, 1, image, x[j], q)
	}
	for j := len(x) - 1; j >= 0; j-- {
		if r := o.r[j]; r[j] == 0 {
			x[j] = 0
		} else {
			x[j] /= r[j]
			kernel.Combine(x[:j], 1, x[:j], -x[j], r[:j])
		}
	}
}
