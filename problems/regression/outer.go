package regression

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/nehpe/nehpe/internal/numeric/dense"
	"github.com/nehpe/nehpe/internal/numeric/kernel"
	"github.com/nehpe/nehpe/problems/regression/internal/newton"
)

const (
	// outerSlab is the number of columns whose outer products are summed together.
	outerSlab = 256
	// denseShare is the part of a sparse column that must be filled for a dense product to be faster.
	denseShare = 0.15
)

// A slabSum adds the outer products of dense columns to a matrix, a slab at a time.
type slabSum struct {
	slab, part blas64.General
}

// add adds Σ zⱼzⱼᵀ over a set of columns, unless it is stopped. gather puts some of them in a slab's rows.
func (s *slabSum) add(dst blas64.General, set []int, gather func(slab blas64.General, some []int), stop func() bool) {
	for from := 0; from < len(set) && !stop(); from += outerSlab {
		some := set[from:min(from+outerSlab, len(set))]
		s.slab, s.part = general(s.slab.Data, len(some), dst.Rows), general(s.part.Data, dst.Rows, dst.Rows)
		gather(s.slab, some)
		dense.Gram(s.part, s.slab)
		kernel.Combine(dst.Data, 1, dst.Data, 1, s.part.Data)
	}
}

func (d *denseDesign) outerGram(dst blas64.General, weights []float64, stop func() bool) {
	var set []int
	for j, weight := range weights {
		if weight > 0 {
			set = append(set, j)
		}
	}
	clear(dst.Data)
	d.outer.add(dst, set, func(slab blas64.General, some []int) {
		d.Focus(some)
		for k, j := range some {
			kernel.Combine(row(slab, k), math.Sqrt(weights[j]), d.stored[j], 0, d.stored[j])
		}
	}, stop)
}

func (d *denseDesign) work() (product, outerGram float64) {
	n, p := d.dims()
	return float64(n) * float64(p), newton.GramWork(n, p)
}

// outerGram expands (S − 1·offsetsᵀ)W(S − 1·offsetsᵀ)ᵀ.
func (d *sparseDesign) outerGram(dst blas64.General, weights []float64, stop func() bool) {
	n := dst.Rows
	clear(dst.Data)
	var filled []int
	cross := make([]float64, n) // SW·offsets
	for j, weight := range weights {
		if j%outerSlab == 0 && stop() {
			return
		}
		if weight == 0 {
			continue
		}
		d.add(cross, j, weight*d.offsets[j])
		index, values := d.transposed.Row(j)
		if float64(len(index)) > denseShare*float64(n) {
			filled = append(filled, j)
			continue
		}
		for a, i := range index {
			out, multiple := row(dst, int(i)), weight*values[a]
			for b := a; b < len(index); b++ {
				out[index[b]] += multiple * values[b]
			}
		}
	}
	d.outer.add(dst, filled, func(slab blas64.General, some []int) {
		clear(slab.Data)
		for k, j := range some {
			d.add(row(slab, k), j, math.Sqrt(weights[j]))
		}
	}, stop)
	subtract(cross, kernel.WeightedDot(weights, d.offsets, d.offsets)/2)
	for i := range n {
		upper := row(dst, i)[i:]
		kernel.Combine(upper, 1, upper, -1, cross[i:])
		subtract(upper, cross[i])
	}
}

func (d *sparseDesign) work() (product, outerGram float64) {
	n, p := d.dims()
	filled := 0
	for j := range p {
		entries := float64(d.transposed.Start[j+1] - d.transposed.Start[j])
		if entries > denseShare*float64(n) {
			filled++
		} else {
			outerGram += newton.SparseWork * entries * entries / 2
		}
	}
	return newton.SparseWork * float64(len(d.transposed.Value)), outerGram + newton.GramWork(n, filled)
}
