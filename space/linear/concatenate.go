package linear

import (
	"fmt"

	"golang.org/x/exp/constraints"

	"github.com/nehpe/nehpe/space"
)

// Concatenate returns the [BlockStack] of the maps with its blocks end to end in one slice,
// so that a function of slices applies to them all. Each range must be a [space.Real].
//
//go:noinline
func Concatenate[V any, F constraints.Float](maps ...Map[V, []F]) (Map[V, []F], error) {
	stack, err := blockStack("concatenate", maps)
	if err != nil {
		return Map[V, []F]{}, err
	}
	starts := make([]int, len(maps)+1)
	for i := range maps {
		n := maps[i].Range.Dim()
		if err := space.CheckSame(space.Real[F](n), maps[i].Range); err != nil {
			return Map[V, []F]{}, fmt.Errorf("linear: concatenate: map %d: the range is not a space.Real: %w", i+1, err)
		}
		starts[i+1] = starts[i] + n
	}
	images, arguments := make([][]F, len(maps)), make([][]F, len(maps))
	k := Map[V, []F]{
		Domain: stack.Domain, Range: space.Real[F](starts[len(maps)]),
		Apply:   func(dst []F, x V) { stack.Apply(split(images, dst, starts), x) },
		Adjoint: func(dst V, y []F) { stack.Adjoint(dst, split(arguments, y, starts)) },
		Bound:   stack.Bound, Gram: stack.Gram, CoGram: stack.CoGram, IsZero: stack.IsZero,
		Matrix: stack.Matrix, GramSolve: stack.GramSolve,
	}
	if stack.Both != nil {
		k.Both = func(kx []F, x, ky V, y []F) {
			stack.Both(split(images, kx, starts), x, ky, split(arguments, y, starts))
		}
	}
	return k, nil
}

// split points the blocks at their parts of x, and returns them.
func split[F constraints.Float](blocks [][]F, x []F, starts []int) [][]F {
	for i := range blocks {
		blocks[i] = x[starts[i]:starts[i+1]:starts[i+1]]
	}
	return blocks
}
