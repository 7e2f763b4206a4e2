// Package boxed hides a vector type behind [Vector]. Go cannot store a generic
// function, so the registry stores methods instantiated at Vector, and boxes the
// caller's problem for them.
//
// A Vector points to a slot that holds the real vector. Making a slot allocates;
// refilling one does not, which is all that a step needs.
package boxed

import "github.com/nehpe/nehpe/space"

// A Vector stands for a vector of any type.
type Vector struct{ slot any }

// Box returns a new Vector that shares the storage of v.
func Box[V any](v V) Vector { return Vector{&v} }

// At returns a Vector that stands for whatever *p holds when it is opened.
func At[V any](p *V) Vector { return Vector{p} }

// Open returns the vector that x stands for, which must be a V.
func Open[V any](x Vector) V { return *x.slot.(*V) }

// A Lens converts between the caller's vectors Z and their boxed form B. Both
// directions share storage.
type Lens[Z, B any] struct {
	// Slot returns a function that boxes without allocating. Each of its results
	// is valid until its next call.
	Slot func() func(Z) B
	Open func(B) Z
}

// Single is the Lens that hides V whole.
//
//go:noinline
func Single[V any]() Lens[V, Vector] {
	return Lens[V, Vector]{Open: Open[V], Slot: func() func(V) Vector {
		slot := new(V)
		return func(v V) Vector {
			*slot = v
			return Vector{slot}
		}
	}}
}

// Pairs is the Lens that hides the two parts of a pair.
//
//go:noinline
func Pairs[V, W any]() Lens[space.Pair[V, W], space.Pair[Vector, Vector]] {
	type boxes = space.Pair[Vector, Vector]
	return Lens[space.Pair[V, W], boxes]{
		Open: func(b boxes) space.Pair[V, W] {
			return space.Pair[V, W]{First: Open[V](b.First), Second: Open[W](b.Second)}
		},
		Slot: func() func(space.Pair[V, W]) boxes {
			slot := new(space.Pair[V, W])
			return func(z space.Pair[V, W]) boxes {
				*slot = z
				return boxes{First: Vector{&slot.First}, Second: Vector{&slot.Second}}
			}
		},
	}
}

// Triples is the Lens that hides the three parts of a triple.
//
//go:noinline
func Triples[S, Y, X any]() Lens[space.Triple[S, Y, X], space.Triple[Vector, Vector, Vector]] {
	type boxes = space.Triple[Vector, Vector, Vector]
	return Lens[space.Triple[S, Y, X], boxes]{
		Open: func(b boxes) space.Triple[S, Y, X] {
			return space.Triple[S, Y, X]{First: Open[S](b.First), Second: Open[Y](b.Second), Third: Open[X](b.Third)}
		},
		Slot: func() func(space.Triple[S, Y, X]) boxes {
			slot := new(space.Triple[S, Y, X])
			return func(z space.Triple[S, Y, X]) boxes {
				*slot = z
				return boxes{First: Vector{&slot.First}, Second: Vector{&slot.Second}, Third: Vector{&slot.Third}}
			}
		},
	}
}

// Problem returns an operator.Problem[Z] in the same form over Vector, with the
// Lens from Z. Only a method of the form can name the types inside Z, so package
// operator sets this once, which keeps that method out of its API.
var Problem func(problem any) (form, lens any)
