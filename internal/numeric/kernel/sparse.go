package kernel

import (
	"slices"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// sparseChunk is the least number of entries in a chunk of a parallel product.
const sparseChunk = 12_000

// SparseMulVec sets dst = Ax, in parallel if A is large. Row i of A has the
// entries value[start[i]:start[i+1]], in the columns that index gives. dst must
// not overlap x. An index out of range causes a panic.
func SparseMulVec[F constraints.Float](dst []F, start []int, index []int32, value []float64, x []F) {
	sameLength(len(dst)+1, len(start))
	sameLength(len(index), len(value))
	chunks := min((start[len(dst)]-start[0])/sparseChunk, maxChunks)
	if chunks < 2 || !isWide[F]() {
		sparseRows(dst, start, index, value, x)
		return
	}
	j := sparseJobs.Get()
	if j.body == nil {
		j.body = j.run
	}
	*j = sparseJob{wide(dst), wide(x), value, start, index, chunks, j.body}
	parallel.For(chunks, j.body)
	*j = sparseJob{body: j.body}
	sparseJobs.Put(j)
}

// SparseMulVecTrans sets dst = Aᵀx, with A as in [SparseMulVec]. For repeated
// products it is faster to store Aᵀ and use that function.
func SparseMulVecTrans[F constraints.Float](dst []F, start []int, index []int32, value []float64, x []F) {
	sameLength(len(x)+1, len(start))
	sameLength(len(index), len(value))
	clear(dst)
	for i, xi := range x {
		columns := index[start[i]:start[i+1]]
		values := value[start[i]:][:len(columns)]
		for k, column := range columns {
			dst[column] = F(float64(dst[column]) + values[k]*float64(xi))
		}
	}
}

// SparseBoth sets dst = Ax and adds Aᵀy to sums, in one pass over A, which is as in [SparseMulVec].
// The outputs must not overlap any other vector.
func SparseBoth(dst, sums []float64, start []int, index []int32, value, x, y []float64) {
	sameLength(len(dst)+1, len(start))
	sameLength(len(index), len(value))
	sameLength(len(dst), len(y))
	sameLength(len(sums), len(x))
	i := 0
	if vectorized[float64]() && len(index) > 0 {
		// This stops at a row with a bad index, on which the loop below panics.
		i = sparseBothAVX2(first(dst), len(dst), &start[0], &index[0], &value[0], len(value), first(x), len(x), first(sums), first(y))
	}
	for ; i < len(dst); i++ {
		columns := index[start[i]:start[i+1]]
		values := value[start[i]:][:len(columns)]
		var sum float64
		for k, column := range columns {
			sum += values[k] * x[column]
			sums[column] += values[k] * y[i]
		}
		dst[i] = sum
	}
}

func sparseRows[F constraints.Float](dst []F, start []int, index []int32, value []float64, x []F) {
	i := 0
	if vectorized[F]() && len(index) > 0 {
		// This stops at a row with a bad index, on which the loop below panics.
		i = sparseRowsAVX2(first(dst), len(dst), &start[0], &index[0], &value[0], len(value), first(x), len(x))
	}
	for ; i < len(dst); i++ {
		columns := index[start[i]:start[i+1]]
		values := value[start[i]:][:len(columns)]
		var sum float64
		for k, column := range columns {
			sum += values[k] * float64(x[column])
		}
		dst[i] = F(sum)
	}
}

var sparseJobs parallel.Pool[sparseJob]

type sparseJob struct {
	dst, x, value []float64
	start         []int
	index         []int32
	chunks        int
	body          func(int)
}

// run takes the rows that start in one chunk of the entries.
func (j *sparseJob) run(chunk int) {
	rows, base := len(j.dst), j.start[0]
	low, high := parallel.Span(j.start[rows]-base, j.chunks, chunk)
	from, _ := slices.BinarySearch(j.start, base+low)
	to, _ := slices.BinarySearch(j.start, base+high)
	if chunk == j.chunks-1 {
		to = rows // empty rows at the end
	}
	sparseRows(j.dst[from:to], j.start[from:to+1], j.index, j.value, j.x)
}
