package dense

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// MulVec sets dst = Ax.
func MulVec(dst []float64, a blas64.General, x []float64) {
	checkShape(a, len(dst), len(x))
	(&product{kind: plain, a: a, x: x, perRow: dst}).compute()
}

// MulVecTrans sets dst = Aᵀx.
func MulVecTrans(dst []float64, a blas64.General, x []float64) {
	checkShape(a, len(x), len(dst))
	(&product{kind: transposed, a: a, y: x, sum: dst}).compute()
}

// Both sets ay = Ay and atx = Aᵀx in one pass over A.
func Both(ay, atx []float64, a blas64.General, y, x []float64) {
	checkShape(a, len(ay), len(y))
	checkShape(a, len(x), len(atx))
	(&product{kind: both, a: a, x: y, y: x, perRow: ay, sum: atx}).compute()
}

// NormalResidual sets residual = Ax − b and dst = Aᵀ(Ax − b) in one pass over A.
func NormalResidual(dst, residual []float64, a blas64.General, x, b []float64) {
	checkShape(a, len(residual), len(x))
	checkShape(a, len(b), len(dst))
	(&product{kind: normal, a: a, x: x, y: b, perRow: residual, sum: dst}).compute()
}

// SymMulVec sets dst = Ax for a symmetric A, reading only its upper triangle.
func SymMulVec(dst []float64, a blas64.General, x []float64) {
	checkShape(a, len(x), len(x))
	checkShape(a, len(dst), len(dst))
	(&product{kind: symmetric, a: a, x: x, sum: dst}).compute()
}

type productKind int

const (
	plain productKind = iota
	transposed
	both
	normal
	symmetric
)

const (
	productChunk = 24_000 // the least number of elements in a chunk
	chunkRows    = 32     // and of rows, if the chunk needs a sum of its own
	maxChunks    = 16
)

// A product is one pass over the rows of a matrix.
type product struct {
	kind   productKind
	a      blas64.General
	x, y   []float64 // inputs, as long as a row and as a column
	perRow []float64 // the output with an element for each row, if any
	sum    []float64 // the output that is a sum of rows, if any
}

// chunks returns a power of two, which shares out evenly among the usual
// numbers of cores.
func (p *product) chunks() int {
	most := min(p.a.Rows*p.a.Cols/productChunk, maxChunks)
	switch p.kind {
	case plain:
		most = min(most, p.a.Rows/group)
	case symmetric:
		most = min(most, p.a.Rows*p.a.Cols/(2*productChunk))
	default:
		most = min(most, p.a.Rows/chunkRows)
	}
	chunks := 1
	for 2*chunks <= most {
		chunks *= 2
	}
	return chunks
}

func (p *product) compute() {
	chunks := p.chunks()
	if chunks == 1 {
		clear(p.sum)
		p.rows(p.sum, 0, p.a.Rows)
		return
	}
	j := productJobs.Get()
	if j.body == nil {
		j.body = j.run
	}
	j.product, j.count, j.stride = *p, chunks, ceilDiv(len(p.sum), line)*line
	j.partial = aligned(j.partial, (chunks-1)*j.stride)
	parallel.For(chunks, j.body)
	for chunk := 1; chunk < chunks; chunk++ {
		kernel.Combine(p.sum, 1, p.sum, 1, j.sumOf(chunk))
	}
	j.product = product{}
	productJobs.Put(j)
}

// rows handles the rows [top, bottom), adding their part of p.sum to sum.
func (p *product) rows(sum []float64, top, bottom int) {
	a := block(p.a, top, bottom, 0, p.a.Cols)
	switch p.kind {
	case plain:
		dotRows(p.perRow[top:], a, p.x)
	case transposed:
		addRows(sum, 1, a, p.y[top:])
	case both:
		bothRows(p.perRow[top:], sum, a, p.x, p.y[top:])
	case normal:
		residualRows(sum, p.perRow[top:], a, p.x, p.y[top:])
	case symmetric:
		symmetricRows(sum, p.a, p.x, top, bottom)
	}
}

var productJobs parallel.Pool[productJob]

type productJob struct {
	product
	count   int       // of chunks
	partial []float64 // the sums of all chunks but the first, stride apart
	stride  int
	body    func(int)
}

func (j *productJob) sumOf(chunk int) []float64 {
	if chunk == 0 {
		return j.sum
	}
	return j.partial[(chunk-1)*j.stride:][:len(j.sum)]
}

func (j *productJob) run(chunk int) {
	sum := j.sumOf(chunk)
	clear(sum)
	n := j.a.Rows
	span := func(parts, part int) {
		from, to := parallel.Span(ceilDiv(n, group), parts, part)
		j.rows(sum, min(from*group, n), min(to*group, n))
	}
	if j.kind != symmetric {
		span(j.count, chunk)
		return
	}
	// Long rows from the top and short ones from the bottom make equal chunks.
	span(2*j.count, chunk)
	span(2*j.count, 2*j.count-1-chunk)
}
