package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomRows(r *rand.Rand, rows, cols int, length func(row int) int) (start []int, index []int32, value []float64) {
	start = []int{0}
	for i := range rows {
		for range length(i) {
			index = append(index, r.Int32N(int32(cols)))
		}
		start = append(start, len(index))
	}
	return start, index, uniform(r, len(index), -1, 1)
}

func TestSparseProducts(t *testing.T) {
	everyWidth(t, func(t *testing.T) {
		r := rand.New(rand.NewPCG(1, 1))
		for name, c := range map[string]struct {
			rows   int
			length func(int) int
		}{
			"no rows":      {0, nil},
			"no entries":   {5, func(int) int { return 0 }},
			"every length": {20, func(i int) int { return i }},
			"parallel":     {12_000, func(i int) int { return i % 13 * min(1, i/100, (11_999-i)/100) }},
			"long rows":    {3, func(i int) int { return i % 2 * 5 * sparseChunk }},
		} {
			const cols = 301
			start, index, value := randomRows(r, c.rows, cols, c.length)
			x, y := uniform(r, cols, -1, 1), uniform(r, c.rows, -1, 1)
			wantAx, wantATy := make([]float64, c.rows), make([]float64, cols)
			for i := range c.rows {
				for k := start[i]; k < start[i+1]; k++ {
					wantAx[i] += value[k] * x[index[k]]
					wantATy[index[k]] += value[k] * y[i]
				}
			}
			ax, aty := slices.Repeat([]float64{math.NaN()}, c.rows), slices.Repeat([]float64{math.NaN()}, cols)
			allocations := testing.AllocsPerRun(1, func() { SparseMulVec(ax, start, index, value, x) })
			SparseMulVec(ax, start, index, value, x)
			SparseMulVecTrans(aty, start, index, value, y)
			agree := func(g, w float64) bool { return near(g, w, 1e-10) }
			if allocations != 0 || !slices.EqualFunc(ax, wantAx, agree) || !slices.EqualFunc(aty, wantATy, agree) {
				t.Errorf("%s: wrong product, or %g allocations", name, allocations)
			}
		}
	})
}

func TestSparseBadIndexPanics(t *testing.T) {
	everyWidth(t, func(t *testing.T) {
		const n = 7
		x, dst := make([]float64, n), make([]float64, 1)
		for at := range 2 * n {
			index := make([]int32, n)
			index[at/2] = []int32{-1, n}[at%2]
			if !panics(func() { SparseMulVec(dst, []int{0, n}, index, x, x) }) {
				t.Errorf("accepted the columns %v", index)
			}
		}
		for _, start := range [][]int{{0, n + 1}, {-1, 2}, {3, 2}} {
			if !panics(func() { SparseMulVec(dst, start, make([]int32, n), x, x) }) {
				t.Errorf("accepted the row %v", start)
			}
		}
	})
}

func BenchmarkSparseMulVec(b *testing.B) {
	r := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{10, 10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			start, index, value := randomRows(r, n, n, func(int) int { return 10 })
			x, dst := uniform(r, n, -1, 1), make([]float64, n)
			everyWidth(b, func(b *testing.B) {
				for b.Loop() {
					SparseMulVec(dst, start, index, value, x)
				}
			})
		})
	}
}
