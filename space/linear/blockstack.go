package linear

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nehpe/nehpe/internal/numeric/matrix"
	"github.com/nehpe/nehpe/internal/numeric/sparse"
	"github.com/nehpe/nehpe/space"
)

// BlockStack returns x ↦ (K₁x, …, Kₙx), the [Stack] of any number of maps. Its range
// is the [space.Blocks] of theirs, which may differ in dimension.
func BlockStack[V, W any](maps ...Map[V, W]) (stack Map[V, []W], err error) {
	return blockStack("block stack", maps)
}

//go:noinline
func blockStack[V, W any](name string, maps []Map[V, W]) (stack Map[V, []W], err error) {
	if len(maps) == 0 {
		return stack, fmt.Errorf("linear: %s: no map is given", name)
	}
	maps = slices.Clone(maps)
	s, ranges, matrices := maps[0].Domain, make([]space.Space[W], len(maps)), make([]mat.Matrix, len(maps))
	norm, isZero, hasBoth := 0.0, true, false
	var gram gramSum[V]
	for i := range maps {
		k := &maps[i]
		if err = k.Check(); err == nil {
			err = space.CheckSame(s, k.Domain)
		}
		if err != nil {
			return stack, fmt.Errorf("linear: %s: map %d: %w", name, i+1, err)
		}
		ranges[i], matrices[i] = k.Range, k.Matrix
		norm, isZero, hasBoth = math.Hypot(norm, knownNorm(k)), isZero && k.IsZero, hasBoth || k.Both != nil
		addGram(&gram, k)
	}
	term := s.New()
	stack = Map[V, []W]{
		Domain: s, Range: space.Blocks(ranges...),
		Apply: func(dst []W, x V) {
			for i := range maps {
				maps[i].Apply(dst[i], x)
			}
		},
		Adjoint: func(dst V, y []W) {
			maps[0].Adjoint(dst, y[0])
			for i := 1; i < len(maps); i++ {
				maps[i].Adjoint(term, y[i])
				s.Combine(dst, 1, dst, 1, term)
			}
		},
		Bound: orUnknown(norm), IsZero: isZero, Matrix: blockStackOf(matrices),
	}
	setGram(&stack, gram)
	if len(maps) == 1 {
		stack.CoGram = maps[0].CoGram
	}
	if hasBoth {
		stack.Both = func(kx []W, x, ky V, y []W) {
			applyBoth(&maps[0], kx[0], x, ky, y[0])
			for i := 1; i < len(maps); i++ {
				applyBoth(&maps[i], kx[i], x, term, y[i])
				s.Combine(ky, 1, ky, 1, term)
			}
		}
	}
	return stack, nil
}

// blockStackOf returns the matrices one above another, or nil if one is missing. The
// result is dense or sparse by the rule of [Materialize].
func blockStackOf(matrices []mat.Matrix) mat.Matrix {
	blocks := make([]matrix.Map, len(matrices))
	var rows, cols, stored int
	for i, m := range matrices {
		if m == nil {
			return nil
		}
		m, err := concrete(m)
		switch m := m.(type) {
		case *mat.Dense:
			blocks[i] = matrix.FromDense(m)
			stored += blocks[i].Rows * blocks[i].Cols
		case *SparseMatrix:
			blocks[i] = matrix.FromSparse(&m.csr)
			stored += len(m.csr.Value)
		}
		if err != nil {
			return nil
		}
		rows, cols = rows+blocks[i].Rows, blocks[i].Cols
	}
	visit := func(do func(i, j int, value float64)) {
		offset := 0
		for _, block := range blocks {
			block.Visit(func(i, j int, value float64) { do(offset+i, j, value) })
			offset += block.Rows
		}
	}
	if stored > rows*cols/sparseRatio {
		stack := mat.NewDense(rows, cols, nil)
		visit(stack.Set)
		return stack
	}
	entries := make([]sparse.Entry, 0, stored)
	visit(func(i, j int, value float64) { entries = append(entries, sparse.Entry{Row: i, Col: j, Value: value}) })
	return sparseOrNil(rows, cols, entries)
}
