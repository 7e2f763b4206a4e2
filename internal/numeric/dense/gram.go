package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// Gram sets both triangles of dst to AᵀA.
func Gram(dst, a blas64.General) { gram(dst, a, a.Cols, a.Rows, false) }

// OuterGram sets both triangles of dst to AAᵀ.
func OuterGram(dst, a blas64.General) { gram(dst, a, a.Rows, a.Cols, true) }

// gramDepth is the most terms of each sum that one pass over dst adds.
const gramDepth = 256

var gramJobs parallel.Pool[gramJob]

type gramJob struct {
	dst, slab blas64.General // slab is the part of A in this pass
	outer     bool
	panels    panels

	packBody, updateBody, mirrorBody func(int)
}

// gram fills the n × n matrix dst with sums of the given number of terms.
func gram(dst, a blas64.General, n, terms int, outer bool) {
	checkShape(a, a.Rows, a.Cols)
	checkShape(dst, n, n)
	j := gramJobs.Get()
	if j.packBody == nil {
		j.packBody, j.updateBody, j.mirrorBody = j.pack, j.update, j.mirror
	}
	j.dst, j.outer = dst, outer
	for i := range n {
		clear(row(dst, i))
	}
	across, passes := ceilDiv(n, side), ceilDiv(terms, gramDepth)
	for pass := range passes {
		from, to := parallel.Span(terms, passes, pass)
		if outer {
			j.slab = block(a, 0, n, from, to)
		} else {
			j.slab = block(a, from, to, 0, n)
		}
		j.panels.resize(to-from, n)
		parallel.For(across, j.packBody)
		parallel.For(squares(across), j.updateBody)
	}
	parallel.For(across, j.mirrorBody)
	j.dst, j.slab = blas64.General{}, blas64.General{}
	gramJobs.Put(j)
}

// pack gives each chunk whole rows of A, which it reads in order.
func (j *gramJob) pack(chunk int) {
	if j.outer {
		top := chunk * side
		j.panels.packTransposed(block(j.slab, top, min(top+side, j.slab.Rows), 0, j.slab.Cols), top)
		return
	}
	top, bottom := parallel.Span(j.slab.Rows, ceilDiv(j.slab.Cols, side), chunk)
	j.panels.pack(block(j.slab, top, bottom, 0, j.slab.Cols), top, 0)
}

func (j *gramJob) update(square int) { j.panels.updateSquare(j.dst, 1, 0, square) }

// mirror fills a band of rows below the diagonal from the columns above it.
func (j *gramJob) mirror(band int) {
	data, stride := j.dst.Data, j.dst.Stride
	top, bottom := band*side, min((band+1)*side, j.dst.Rows)
	for left := 0; left < bottom; left += side {
		for i := max(top, left); i < bottom; i++ {
			to, at := data[i*stride+left:i*stride+min(left+side, i)], left*stride+i
			for k := range to {
				to[k] = data[at]
				at += stride
			}
		}
	}
}
