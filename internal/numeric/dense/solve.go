package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// Solve overwrites x with (A + shift·I)⁻¹x. It panics unless the last call of
// Factor succeeded.
func (c *Cholesky) Solve(x []float64) {
	if !c.valid {
		panic("dense: Solve without a factorization")
	}
	n := len(x)
	checkShape(c.u, n, n)
	if n < parallelSolve {
		c.forward(x, 0, n)
		c.backward(x, 0, n)
		return
	}
	j := solveJobs.Get()
	if j.forwardBody == nil {
		j.forwardBody, j.backwardBody = j.forward, j.backward
	}
	j.Cholesky, j.x = c, x
	j.solve()
	j.Cholesky, j.x = nil, nil
	solveJobs.Put(j)
}

// forward solves Uᵀy = x in place for the square [top, bottom) of the diagonal.
func (c *Cholesky) forward(x []float64, top, bottom int) {
	for from := top; from < bottom; from += group {
		to := min(from+group, bottom)
		for i := from; i < to; i++ {
			xi := x[i]
			for k := from; k < i; k++ {
				xi -= c.u.Data[k*c.u.Stride+i] * x[k]
			}
			x[i] = xi * c.inverse[i]
		}
		if to < bottom {
			addRows(x[to:bottom], -1, block(c.u, from, to, to, bottom), x[from:to])
		}
	}
}

// backward solves Uy = x in place for the square [top, bottom) of the diagonal.
func (c *Cholesky) backward(x []float64, top, bottom int) {
	for from := top + (ceilDiv(bottom-top, group)-1)*group; from >= top; from -= group {
		to := min(from+group, bottom)
		var known [group]float64
		if to < bottom {
			dotRows(known[:], block(c.u, from, to, to, bottom), x[to:bottom])
		}
		for i := to - 1; i >= from; i-- {
			xi := x[i] - known[i-from]
			for k := to - 1; k > i; k-- {
				xi -= c.u.Data[i*c.u.Stride+k] * x[k]
			}
			x[i] = xi * c.inverse[i]
		}
	}
}

const (
	parallelSolve = 640 // the least order that gains from a second core
	solveBand     = 128 // rows
	solveStrips   = 4   // into which a band is cut
	stripRows     = solveBand / solveStrips
)

var solveJobs parallel.Pool[solveJob]

// A solveJob substitutes a band of unknowns at a time. Chunk 0 does what cannot
// wait: the band's triangle, and the square that ties it to the band solved
// before. Meanwhile each other chunk takes a strip of the band above, in the
// columns to the right of this band.
type solveJob struct {
	*Cholesky
	x           []float64
	top, bottom int
	pending     blas64.General // for each strip, what is yet to be taken from x

	forwardBody, backwardBody func(int)
}

func (j *solveJob) solve() {
	n, stride := len(j.x), j.u.Stride
	j.pending = blas64.General{Rows: solveStrips, Cols: n, Stride: stride, Data: aligned(j.pending.Data, solveStrips*stride)}
	bands := ceilDiv(n, solveBand)
	for band := range bands {
		j.fork(band, j.forwardBody)
	}
	for band := bands - 1; band >= 0; band-- {
		j.fork(band, j.backwardBody)
	}
}

func (j *solveJob) fork(band int, body func(int)) {
	j.top, j.bottom = band*solveBand, min((band+1)*solveBand, len(j.x))
	if band == 0 || j.bottom == len(j.x) {
		body(0)
		return
	}
	parallel.For(1+solveStrips, body)
}

// strip returns the part of U for a chunk after the first, and its top row.
func (j *solveJob) strip(chunk int) (blas64.General, int) {
	top := j.top - solveBand + (chunk-1)*stripRows
	return block(j.u, top, top+stripRows, j.bottom, len(j.x)), top
}

func (j *solveJob) forward(chunk int) {
	if chunk > 0 {
		strip, top := j.strip(chunk)
		pending := row(j.pending, chunk-1)[j.bottom:]
		if j.top == solveBand {
			clear(pending)
		}
		addRows(pending, 1, strip, j.x[top:])
		return
	}
	band := j.x[j.top:j.bottom]
	if j.top > solveBand {
		ones := [solveStrips]float64{1, 1, 1, 1}
		addRows(band, -1, block(j.pending, 0, solveStrips, j.top, j.bottom), ones[:])
	}
	if above := j.top - solveBand; above >= 0 {
		addRows(band, -1, block(j.u, above, j.top, j.top, j.bottom), j.x[above:])
	}
	j.Cholesky.forward(j.x, j.top, j.bottom)
}

func (j *solveJob) backward(chunk int) {
	if chunk > 0 {
		strip, top := j.strip(chunk)
		subtractProduct(j.x[top:], strip, j.x[j.bottom:])
		return
	}
	if end := min(j.bottom+solveBand, len(j.x)); end > j.bottom {
		subtractProduct(j.x[j.top:], block(j.u, j.top, j.bottom, j.bottom, end), j.x[j.bottom:end])
	}
	j.Cholesky.backward(j.x, j.top, j.bottom)
}

// subtractProduct takes Ax from dst, for at most a band of rows.
func subtractProduct(dst []float64, a blas64.General, x []float64) {
	var ax [solveBand]float64
	dotRows(ax[:], a, x)
	for i, value := range ax[:a.Rows] {
		dst[i] -= value
	}
}
