package presolve

import (
	"math"

	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/problems/qp/internal/kkt"
)

// build copies what remains.
func (r *Reduction) build() {
	g, p := r.whole, &kkt.Program{R: r.constant}
	place := r.count // of each row and variable among those that remain
	entries := 0
	for k := range place {
		switch {
		case !r.remains(k):
			place[k] = -1
		case k < g.M:
			entries, place[k] = entries+int(r.count[k]), int32(p.M)
			p.M++
		default:
			place[k] = int32(p.N)
			p.N++
		}
	}
	p.Q, p.Lower, p.Upper = make([]float64, 0, p.N), make([]float64, 0, p.M+p.N), make([]float64, 0, p.M+p.N)
	for k, at := range place {
		if at < 0 {
			continue
		}
		if p.Lower, p.Upper = append(p.Lower, r.lower[k]), append(p.Upper, r.upper[k]); k >= g.M {
			p.Q = append(p.Q, r.cost[k-g.M])
		}
	}
	p.A, p.P = submatrix(g.A, place[:g.M], place[g.M:], p.M, p.N, entries), submatrix(g.P, place[g.M:], place[g.M:], p.N, p.N, len(g.P.Value))
	p.At, r.Program = p.A.Transpose(), p
}

// submatrix keeps the rows and columns whose places are not negative.
func submatrix(a *sparse.Matrix, rowPlaces, columnPlaces []int32, rows, cols, room int) *sparse.Matrix {
	part := &sparse.Matrix{Rows: rows, Cols: cols, Start: make([]int, rows+1), Index: make([]int32, 0, room), Value: make([]float64, 0, room)}
	for i, at := range rowPlaces {
		if at < 0 {
			continue
		}
		index, value := a.Row(i)
		for k, j := range index {
			if columnPlaces[j] >= 0 {
				part.Index, part.Value = append(part.Index, columnPlaces[j]), append(part.Value, value[k])
			}
		}
		part.Start[at+1] = len(part.Index)
	}
	return part
}

// Restore returns the point of the whole program for one of what remains. If that is a solution, so is this.
func (r *Reduction) Restore(z kkt.Pair) kkt.Pair {
	g := r.whole
	whole := g.NewPair()
	x, y, next := whole.First, whole.Second, 0
	copy(x, r.lower[g.M:])
	for k := range y {
		if r.remains(k) {
			if y[k] = z.Second[next]; k >= g.M {
				x[k-g.M] = z.First[next-r.Program.M]
			}
			next++
		}
	}
	// Until its slack is back, a row's multiplier is that of the range, without the shift.
	pending := append([]float64(nil), r.shift...)
	for at := len(r.steps) - 1; at >= 0; at-- {
		switch s := r.steps[at]; s.rule {
		case fixedVariable:
			r.restoreFixed(s, whole, pending)
		case slackVariable:
			r.restoreSlack(s, whole)
			y[s.row], pending[s.row] = y[s.row]+pending[s.row], 0
		case singletonRow:
			if bound := &y[g.M+int(s.column)]; *bound > 0 && s.setUpper || *bound < 0 && s.setLower {
				y[s.row], *bound = *bound/s.entry, 0
			}
		case forcingRow:
			r.restoreForcing(s, at, y)
		}
	}
	return whole
}

// restoreFixed gives the variable the multiplier that its dual equation leaves.
func (r *Reduction) restoreFixed(s step, z kkt.Pair, pending []float64) {
	g, j := r.whole, int(s.column)
	total, _ := kkt.RowProduct(g.P, j, z.First)
	index, value := g.At.Row(j)
	for k, i := range index {
		total += value[k] * (z.Second[i] + pending[i])
	}
	if y := 0 - total - g.Q[j]; float64(s.side)*y >= 0 { // or it is rounding
		z.Second[g.M+j] = y
	}
}

func (r *Reduction) restoreSlack(s step, z kkt.Pair) {
	g, j, x := r.whole, int(s.column), z.First
	lower, upper, y := r.lower[g.M+j], r.upper[g.M+j], 0-s.entry*z.Second[s.row]
	x[j] = 0
	others, size := kkt.RowProduct(g.A, int(s.row), x)
	x[j], z.Second[g.M+j] = min(max((g.Lower[s.row]-others)/s.entry, lower), upper), y
	bound := lower
	if y > 0 {
		bound = upper
	}
	if y != 0 && math.Abs(s.entry*(x[j]-bound)) <= meeting*size {
		x[j] = bound
	}
}

// restoreForcing gives the row the least multiplier that leaves those of its variables their signs.
func (r *Reduction) restoreForcing(s step, at int, y []float64) {
	g, side := r.whole, float64(s.side)
	index, value := g.A.Row(int(s.row))
	forced := func(k int) bool { return int(r.removedAt[g.M+int(index[k])]) > at && value[k] != 0 }
	var size float64
	for k, j := range index {
		if forced(k) {
			size = max(size, side*y[g.M+int(j)]/value[k])
		}
	}
	if size == 0 {
		return
	}
	y[s.row] = side * size
	for k, j := range index {
		if bound := &y[g.M+int(j)]; forced(k) {
			if *bound -= value[k] * y[s.row]; side*value[k]**bound > 0 { // which is rounding
				*bound = 0
			}
		}
	}
}
