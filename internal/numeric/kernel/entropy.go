package kernel

import (
	"math"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/internal/numeric/parallel"
)

// EntropyDistance returns Σ bᵢ·log(bᵢ/aᵢ) − bᵢ + aᵢ, for a = from + shift and
// b = to + shift, with full relative accuracy however near or far the points
// are. A term is aᵢ where bᵢ = 0, +Inf where only aᵢ = 0, and NaN where either
// is negative.
func EntropyDistance[F constraints.Float](from, to []F, shift float64) float64 {
	sameLength(len(from), len(to))
	var sum float64
	for i, n := 0, len(from); i < n; {
		var part float64
		var done int
		switch {
		case !vectorized[F]():
		case lanes == AVX512:
			part, done = entropyDistanceAVX512(first(from[i:]), first(to[i:]), n-i, shift)
		default:
			part, done = entropyDistanceAVX2(first(from[i:]), first(to[i:]), n-i, shift)
		}
		sum, i = sum+part, i+done
		for end := i + stretch[F](n-i); i < end; i++ {
			_, term := entropyTerm(float64(from[i]), float64(to[i]), shift)
			sum += term
		}
	}
	return sum
}

// EntropyTriangle measures a step in one pass, in parallel if it is long. It
// returns the [EntropyDistance] to trial from point and from next, and the
// largest magnitude in the [LogRatio] of point and next.
func EntropyTriangle[F constraints.Float](point, trial, next []F, shift float64) (before, after, moved float64) {
	sameLength(len(point), len(trial))
	sameLength(len(point), len(next))
	var s entropySides
	if chunks := min(len(point)/entropyChunk, maxChunks); chunks > 1 && isWide[F]() {
		s = forkEntropyTriangle(chunks, wide(point), wide(trial), wide(next), shift)
	} else {
		s = entropyTriangle(point, trial, next, shift)
	}
	if !math.IsInf(s.growth, 1) {
		return s.before, s.after, math.Log1p(s.growth)
	}
	// A ratio has overflowed, which its logarithm need not.
	for i := range point {
		ratio, _ := entropyTerm(float64(next[i]), float64(point[i]), shift)
		moved = max(moved, math.Abs(ratio))
	}
	return s.before, s.after, moved
}

type entropySides struct {
	before, after float64
	growth        float64 // the largest ratio between point and next, less 1
}

func (s entropySides) plus(t entropySides) entropySides {
	return entropySides{s.before + t.before, s.after + t.after, max(s.growth, t.growth)}
}

func entropyTriangle[F constraints.Float](point, trial, next []F, shift float64) entropySides {
	var s entropySides
	for i, n := 0, len(point); i < n; {
		var part entropySides
		var done int
		switch {
		case !vectorized[F]():
		case lanes == AVX512:
			part.before, part.after, part.growth, done = entropyTriangleAVX512(first(point[i:]), first(trial[i:]), first(next[i:]), n-i, shift)
		default:
			part.before, part.after, part.growth, done = entropyTriangleAVX2(first(point[i:]), first(trial[i:]), first(next[i:]), n-i, shift)
		}
		s, i = s.plus(part), i+done
		for end := i + stretch[F](n-i); i < end; i++ {
			s = s.plus(entropyCorner(float64(point[i]), float64(trial[i]), float64(next[i]), shift))
		}
	}
	return s
}

// entropyCorner is one coordinate's part of the triangle.
func entropyCorner(point, trial, next, shift float64) (s entropySides) {
	_, s.before = entropyTerm(point, trial, shift)
	_, s.after = entropyTerm(next, trial, shift)
	switch smaller := min(point, next) + shift; {
	case !(smaller >= 0):
		s.growth = math.NaN()
	case point != next:
		s.growth = math.Abs((point - next) / smaller) // smaller may be −0
	}
	return s
}

const (
	entropyChunk = 2048 // elements; a few microseconds
	maxChunks    = 64
)

var entropyJobs parallel.Pool[entropyJob]

type entropyJob struct {
	point, trial, next []float64
	shift              float64
	chunks             int
	parts              [maxChunks]entropySides
	body               func(int)
}

func forkEntropyTriangle(chunks int, point, trial, next []float64, shift float64) (s entropySides) {
	j := entropyJobs.Get()
	if j.body == nil {
		j.body = j.run
	}
	j.point, j.trial, j.next, j.shift, j.chunks = point, trial, next, shift, chunks
	parallel.For(chunks, j.body)
	for _, part := range j.parts[:chunks] {
		s = s.plus(part)
	}
	j.point, j.trial, j.next = nil, nil, nil
	entropyJobs.Put(j)
	return s
}

func (j *entropyJob) run(chunk int) {
	from, to := parallel.Span(len(j.point)/AVX512, j.chunks, chunk)
	from, to = from*AVX512, to*AVX512 // whole vectors, which keep their alignment
	if chunk == j.chunks-1 {
		to = len(j.point)
	}
	j.parts[chunk] = entropyTriangle(j.point[from:to], j.trial[from:to], j.next[from:to], j.shift)
}
