package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/parallel"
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
	solveChunks   = 4
)

var solveJobs parallel.Pool[solveJob]

// A solveJob substitutes a band of rows at a time: serially in the band's
// triangle, and in parallel in the rectangle to its right.
type solveJob struct {
	*Cholesky
	x           []float64
	top, bottom int

	forwardBody, backwardBody func(int)
}

func (j *solveJob) solve() {
	n := len(j.x)
	for j.top = 0; j.top < n; j.top += solveBand {
		j.bottom = min(j.top+solveBand, n)
		j.Cholesky.forward(j.x, j.top, j.bottom)
		if j.bottom < n {
			parallel.For(solveChunks, j.forwardBody)
		}
	}
	for j.top -= solveBand; j.top >= 0; j.top -= solveBand {
		j.bottom = min(j.top+solveBand, n)
		if j.bottom < n {
			parallel.For(solveChunks, j.backwardBody)
		}
		j.Cholesky.backward(j.x, j.top, j.bottom)
	}
}

// rectangle returns the rows [top, bottom) of U to the right of the band's triangle.
func (j *solveJob) rectangle(top, bottom int) blas64.General {
	return block(j.u, top, bottom, j.bottom, len(j.x))
}

func (j *solveJob) forward(chunk int) {
	n := len(j.x)
	from, to := parallel.Span(ceilDiv(n-j.bottom, line), solveChunks, chunk)
	left, right := min(j.bottom+from*line, n), min(j.bottom+to*line, n)
	addRows(j.x[left:right], -1, block(j.u, j.top, j.bottom, left, right), j.x[j.top:])
}

func (j *solveJob) backward(chunk int) {
	var known [solveBand / solveChunks]float64
	top := j.top + chunk*len(known)
	dotRows(known[:], j.rectangle(top, top+len(known)), j.x[j.bottom:])
	for i, value := range known {
		j.x[top+i] -= value
	}
}
